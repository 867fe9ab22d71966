import type { Problem } from '../../findings/finding.js';
import type { Tally } from '../../findings/tally.js';
import { contentDigest, identityDigest, KEY_WORDS } from '../../keys/digest.js';
import { RecordFlags } from '../../keys/record-flags.js';
import { readSureKey } from '../../model/key.js';
import type { DataRecord, ReadableRecord } from '../../records/record.js';
import { type Deliveries, ENTRY_WORDS } from '../../state/deliveries.js';
import type { KeyHistory } from '../../state/key-changes.js';
import { say } from '../../text/message.js';
import type { EndpointVerdicts } from '../../validate/verdicts.js';
import type { Connection } from '../../workspace/connect.js';
import { type EndpointData, readData } from '../../workspace/data-folder.js';
import type { Rejects } from '../../workspace/rejects.js';
import { Hierarchy, refersToItself } from '../hierarchy.js';
import { RecordTable } from '../record-table.js';
import type { EndpointDigests } from './digest-worker.js';
import type { FailedParents } from './failed-parents.js';
import { FileLayout } from './file-layout.js';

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
  layout: Pick<FileLayout, 'isLineByLine' | 'fileStarts'>;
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
    digests,
  }: {
    deliveries: Deliveries;
    verdicts: EndpointVerdicts | undefined;
    verify: boolean | undefined;
    /** They stand in for the files, unless validation has failed a record. */
    digests: EndpointDigests | undefined;
  },
): Promise<{ plan: Plan; table: RecordTable }> {
  const { resource } = data;
  const counts = tally.of(resource.name);
  const hierarchy =
    refersToItself(resource) && !resource.keyDoubt ? new Hierarchy(resource) : undefined;
  const hasHistory = !deliveries.isEmpty();
  const layout = new FileLayout();
  const plan: Plan = {
    data,
    deliveries,
    hasHistory,
    keyHistory: 'same key',
    decisions: new RecordFlags(),
    settled: new RecordFlags(),
    hierarchy,
    keyless: 0,
    layout,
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

  async function addFromFiles(): Promise<void> {
    for await (const records of readData(connection, data, { isFleeting: true })) {
      layout.note(records);
      for (const record of records) {
        if (record.problem || verdicts?.isInvalid(record.ordinal)) holdBack(record);
        else add(record);
      }
      connection.monitor.advance(resource.name, records.length);
    }
  }

  function addDigested({ pages, isLineByLine, fileStarts }: EndpointDigests): void {
    let ordinal = 0;
    for (const page of pages.splice(0)) {
      for (let at = 0; at < page.length; at += ENTRY_WORDS, ordinal++) {
        table.setContent(table.add(page, ordinal, supersede, at), page, at + KEY_WORDS);
        plan.decisions.set(ordinal, Decision.send);
      }
    }
    plan.layout = { isLineByLine, fileStarts };
    counts.unfinished += ordinal;
    connection.monitor.advance(resource.name, ordinal);
  }

  if (digests && !verdicts?.hasInvalid) addDigested(digests);
  else await addFromFiles();
  failedParents.forgetValid(resource, table);
  return { plan, table };
}
