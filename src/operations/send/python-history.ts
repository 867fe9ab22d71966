import { CONTENT_WORDS, contentDigest, keyHex, toHex } from '../../keys/digest.js';
import { readSureKey } from '../../model/key.js';
import { isPicked, type LedgerCriteria } from '../../state/deliveries.js';
import type { PythonState } from '../../state/python-state.js';
import type { Connection } from '../../workspace/connect.js';
import { readData } from '../../workspace/data-folder.js';
import { Decision, type Plan } from './plan.js';

/** Skips the records that Python lightbeam delivered, and enters them in the ledger. */
export async function skipPythonDeliveries(
  connection: Connection,
  { data, decisions, deliveries }: Plan,
  python: PythonState,
  { resend = {}, dryRun }: { resend?: LedgerCriteria | undefined; dryRun?: boolean | undefined },
): Promise<void> {
  if (decisions.count(Decision.send) === 0) return;
  for await (const records of readData(connection, data)) {
    for (const { value, text, ordinal } of records) {
      if (!value || decisions.get(ordinal) !== Decision.send) continue;
      const values = readSureKey(data.resource, value);
      if (!values) continue;
      const key = keyHex(data.resource, values);
      const entry = python.delivery(key, text);
      // A ledger entry for the key is always newer than Python lightbeam's, so it wins.
      if (!entry || isPicked(entry, resend) || deliveries.has(key)) continue;
      decisions.set(ordinal, Decision.unchanged);
      const content = toHex(contentDigest(value), CONTENT_WORDS);
      if (!dryRun) deliveries.record({ ...entry, key, content, serverId: undefined });
    }
  }
}
