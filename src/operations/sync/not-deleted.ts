import type { Problem } from '../../findings/finding.js';
import type { DataSetRow } from '../../state/data-sets.js';
import { safe, say } from '../../text/message.js';
import { adviceOn, describeDataSet } from './predecessors.js';

const BY_HAND = 'Remove it with `lightbeam delete` if it should go.';

/** Why a record that has left the files is not deleted, and what can be done about it. */
const REASONS = {
  gone: [
    'someone else has deleted it already',
    'If others change these records, `sync --verify` repairs the rest.',
  ],
  rekeyed: ['the API has it under another key', BY_HAND],
  respelt: [
    'the API holds it as one with a record that is still in the files',
    'SQL Server takes keys in another letter case for the same.',
  ],
  sameKey: [
    'a record in the files has its key, though the API holds the two apart',
    'Run with -w in case the key has changed, or state it in natural_keys.',
  ],
  unknownId: ['it was sent under an earlier natural key, and the API gave no id for it', BY_HAND],
  unsureKey: [
    'the natural key of this endpoint is unsure',
    'State the key in natural_keys, and the next sync deletes it.',
  ],
  keyless: [
    'a record in the files lacks part of its natural key, and may be this one',
    'Complete that record, and the next sync deletes what has left.',
  ],
  unreadFile: [
    'it may be in a file that is not read',
    'Rename or move that file, and the next sync deletes what has left.',
  ],
  lostSource: [
    'it may come from an optional source that did not arrive',
    'The next sync that has that source deletes what has left.',
  ],
  failures: [
    'other records failed, and it may be one of them',
    'Fix those, and the next sync deletes what has left.',
  ],
} as const;

export type Reason = keyof typeof REASONS;

/** `label` is the record's key in words, where it has been read. */
export function notDeleted(reason: Reason, label?: string): Problem {
  const [why, hint] = REASONS[reason];
  return problemOf(why, hint, label);
}

export function claimedBy(other: DataSetRow, own: DataSetRow, isInUse: boolean): Problem {
  const why = `${describeDataSet(other, own).replace('Data', 'data')} still claims it`;
  return problemOf(why, isInUse ? 'It goes when that data set drops it too.' : adviceOn(other));
}

function problemOf(why: string, hint: string, label?: string): Problem {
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
