import type { Problem } from '../../findings/finding.js';
import type { Tally } from '../../findings/tally.js';
import { contentDigest, identityDigest } from '../../keys/digest.js';
import { RecordFlags } from '../../keys/record-flags.js';
import { readSureKey } from '../../model/key.js';
import type { DataRecord, ReadableRecord } from '../../records/record.js';
import type { Deliveries } from '../../state/deliveries.js';
import type { KeyHistory } from '../../state/key-changes.js';
import { say } from '../../text/message.js';
import type { EndpointVerdicts } from '../../validate/verdicts.js';
import type { Connection } from '../../workspace/connect.js';
import { type EndpointData, readData } from '../../workspace/data-folder.js';
import type { Rejects } from '../../workspace/rejects.js';
import { Hierarchy, refersToItself } from '../hierarchy.js';
import { RecordTable } from '../record-table.js';
import type { FailedParents } from './failed-parents.js';

/** What a load does with a record. A record that has already failed has no decision. */
export const Decision = { send: 1, unchanged: 2, superseded: 3 } as const;
export type Decision = (typeof Decision)[keyof typeof Decision];

/** The outcome of a first pass over one endpoint's files. */
export interface Plan {
  data: EndpointData;
  deliveries: Deliveries;
  /** Whether the ledger or Python lightbeam's state has entries for this endpoint. */
  hasHistory: boolean;
  keyHistory: KeyHistory;
  decisions: RecordFlags<Decision>;
  /** 1 for each record to send that has been counted as delivered or failed. */
  settled: RecordFlags;
  hierarchy: Hierarchy | undefined;
  /** Records without a whole and sure natural key. */
  keyless: number;
  /** Whether every record could be read, and has a line of its own. */
  isLineByLine: boolean;
  /** The first record of each file that has any. */
  fileStarts: { file: string; ordinal: number }[];
}

export interface PlanInputs {
  connection: Connection;
  tally: Tally;
  failedParents: FailedParents;
  rejects: Rejects | undefined;
}

export const SUPERSEDED: Problem = {
  rule: 'superseded',
  severity: 'warning',
  summary: say`A later record has the same natural key, so this one is passed over`,
  message: 'A later record has the same natural key, so this one is passed over',
  hint: say`\`lightbeam validate\` names both lines.`,
};

/**
 * Reads an endpoint once and plans to send the last record of each key. The table is large, so it
 * is returned beside the plan, to be dropped once the plan has been narrowed.
 */
export async function planEndpoint(
  { connection, tally, failedParents, rejects }: PlanInputs,
  data: EndpointData,
  {
    deliveries,
    verdicts,
    verify,
  }: {
    deliveries: Deliveries;
    verdicts: EndpointVerdicts | undefined;
    verify: boolean | undefined;
  },
): Promise<{ plan: Plan; table: RecordTable }> {
  const { resource } = data;
  const counts = tally.of(resource.name);
  const hierarchy =
    refersToItself(resource) && !resource.keyDoubt ? new Hierarchy(resource) : undefined;
  const hasHistory = !deliveries.isEmpty();
  const plan: Plan = {
    data,
    deliveries,
    hasHistory,
    keyHistory: 'same key',
    decisions: new RecordFlags(),
    settled: new RecordFlags(),
    hierarchy,
    keyless: 0,
    isLineByLine: true,
    fileStarts: [],
  };
  const table = new RecordTable();
  const supersede = (ordinal: number) => plan.decisions.set(ordinal, Decision.superseded);

  function add({ value, ordinal }: ReadableRecord): void {
    const key = readSureKey(resource, value);
    if (!key) plan.keyless++;
    const digest = identityDigest(resource, value, key);
    const row = key ? table.add(digest, ordinal, supersede) : table.addKeyless(digest, ordinal);
    if (hasHistory || verify) table.setContent(row, contentDigest(value));
    hierarchy?.add(table.keyAt(row), value);
    plan.decisions.set(ordinal, Decision.send);
    counts.unfinished++;
  }

  function holdBack(record: DataRecord): void {
    counts.failed++;
    if (record.value)
      failedParents.add(resource, record, 'held-back', verdicts?.blameOf(record.ordinal));
    // If validation ran, it has already reported the records that failed.
    if (verdicts || !record.problem) return;
    tally.report(resource.name, record, record.problem);
    rejects?.add(resource, record.text);
  }

  let previous: DataRecord | undefined;
  for await (const records of readData(connection, data, { isFleeting: true })) {
    const [first] = records;
    if (first && first.file !== plan.fileStarts.at(-1)?.file) {
      plan.fileStarts.push({ file: first.file, ordinal: first.ordinal });
    }
    for (const record of records) {
      const sharesLine = record.line === previous?.line && record.file === previous.file;
      if (record.problem || sharesLine || record.text.includes('\n')) plan.isLineByLine = false;
      previous = record;
      if (record.problem || verdicts?.isInvalid(record.ordinal)) holdBack(record);
      else add(record);
    }
    connection.monitor.advance(resource.name, records.length);
  }
  failedParents.forgetValid(resource, table);
  return { plan, table };
}
