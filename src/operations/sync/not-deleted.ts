import type { Problem } from '../../findings/finding.js';
import { safe, say } from '../../text/message.js';

/** Why a record that has left the files is not deleted, and what can be done about it. */
const REASONS = {
  gone: ['it is no longer in the API', undefined],
  rekeyed: [
    'someone has given it another key in the API',
    "It is no longer this data set's. Remove it with `lightbeam delete` if it should go.",
  ],
  respelt: [
    'the API holds it as one with a record that is still in the files',
    'SQL Server takes keys in another letter case for the same.',
  ],
  shared: ['another data set still claims it', 'It goes when that data set drops it too.'],
  unknownId: [
    'it was sent under an earlier natural key, and the API gave no id for it',
    'Remove it with `lightbeam delete` if it should go.',
  ],
  unsureKey: [
    'the natural key of this endpoint is unsure',
    'State the key in natural_keys, and the next sync deletes it.',
  ],
  keyless: [
    'a record in the files lacks part of its natural key, and may be this one',
    'Complete that record, and the next sync deletes what has left.',
  ],
} as const;

export type Reason = keyof typeof REASONS;

/** `label` is the record's key in words, where it has been read. */
export function notDeleted(reason: Reason, label?: string): Problem {
  const [why, hint] = REASONS[reason];
  const summary = say`A record that has left the files is not deleted: ${safe(why)}`;
  const message = label ? `${summary} (${label})` : summary;
  return {
    rule: 'not-deleted',
    severity: 'warning',
    summary,
    message,
    value: label,
    hint: safe(hint),
  };
}
