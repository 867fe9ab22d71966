import { LightbeamError } from '../../errors.js';
import type { Problem } from '../../findings/finding.js';
import { say } from '../../text/message.js';
import { readData } from '../../workspace/data-folder.js';
import { Decision, type Plan, type PlanInputs } from './plan.js';

const WORDS = say`The run was stopped by an error before the API had confirmed this record`;

const NOT_SENT: Problem = {
  rule: 'not-sent',
  severity: 'error',
  // Readers of Python lightbeam's results expect a status with each failure of a send.
  status: 0,
  summary: WORDS,
  message: WORDS,
  hint: say`Run again once that is mended. What was delivered is not repeated.`,
};

/**
 * Counts as failed the records that an error left unsent, since callers judge a run by that count.
 */
export async function failUnsent(
  { connection, tally, rejects }: PlanInputs,
  { data, decisions, settled }: Plan,
): Promise<void> {
  const { resource } = data;
  const counts = tally.of(resource.name);
  if (counts.unfinished === 0) return;
  try {
    for await (const records of readData(connection, data)) {
      for (const record of records) {
        if (decisions.get(record.ordinal) !== Decision.send || settled.get(record.ordinal))
          continue;
        tally.settle(resource.name, 'failed');
        tally.report(resource.name, record, NOT_SENT);
        rejects?.add(resource, record.text);
      }
    }
  } catch (error) {
    // This file may itself be what stopped the run. The unsent lines then cannot be named.
    if (!(error instanceof LightbeamError)) throw error;
    if (counts.unfinished > 0) tally.report(resource.name, { file: data.files[0] }, NOT_SENT);
    counts.failed += counts.unfinished;
    counts.unfinished = 0;
  }
}
