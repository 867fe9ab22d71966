import { RowsById } from '../../api/by-id.js';
import { Pool } from '../../api/pool.js';
import { rowFrom } from '../../api/rows.js';
import type { Problem } from '../../findings/finding.js';
import { keyHex } from '../../keys/digest.js';
import { describeKey, type Key, keyNames, readKey } from '../../model/key.js';
import type { DataRecord } from '../../records/record.js';
import {
  type Deliveries,
  hasCriteria,
  isPicked,
  type LedgerCriteria,
} from '../../state/deliveries.js';
import type { Ledger } from '../../state/ledger.js';
import { PythonState } from '../../state/python-state.js';
import { say } from '../../text/message.js';
import { unsureKey } from '../../validate/unsure-key.js';
import type { Connection } from '../../workspace/connect.js';
import { type EndpointData, readData } from '../../workspace/data-folder.js';
import { missingKey } from '../missing-key.js';
import { problemsOfRead } from '../read-failure.js';
import { confirmId } from './by-id.js';
import type { Deletion } from './deletion.js';
import { type Match, Matches } from './matches.js';

/** Turns the lines of one endpoint's files into rows to delete. */
export class NamedRecords {
  /** Keys that the API turned out not to have, which the ledger should forget too. */
  private readonly absent: string[] = [];
  private readonly rows: RowsById;
  private readonly deliveries: Deliveries;
  private readonly python: PythonState | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly data: EndpointData,
    private readonly deletion: Deletion,
    ledger: Ledger,
    private readonly only: LedgerCriteria,
  ) {
    this.rows = new RowsById(connection.pager, data.resource);
    this.deliveries = ledger.of(data.resource);
    this.python = PythonState.of(ledger, data.resource, (text) => connection.monitor.warn(text));
  }

  async collect(): Promise<void> {
    const { connection, data } = this;
    this.deletion.tally.of(data.resource.name);
    const unsure = unsureKey(data.resource);
    if (unsure) return this.refuseAll({ ...unsure, severity: 'error' });
    const matches = new Matches(connection, data.resource);
    const pool = new Pool(connection.pager.concurrency);
    try {
      await matches.search(() => this.pickedKeys());
      await pool.drain(async () => {
        for await (const records of readData(connection, data)) {
          for (const record of records) await pool.add(() => this.judge(record, matches));
        }
      });
    } finally {
      matches.close();
    }
  }

  forgetAbsent(): void {
    this.python?.retire(this.absent);
    for (const key of this.absent) this.deliveries.forgetDeleted(key);
  }

  private async refuseAll(problem: Problem): Promise<void> {
    for await (const records of readData(this.connection, this.data)) {
      for (const record of records) this.conclude(record, 'failed', [problem]);
    }
  }

  private async *pickedKeys(): AsyncGenerator<Key> {
    for await (const records of readData(this.connection, this.data)) {
      for (const record of records) {
        const key = record.value && readKey(this.data.resource, record.value);
        if (key && this.isPicked(record, key)) yield key;
      }
    }
  }

  private isPicked({ text }: DataRecord, key: Key): boolean {
    if (!hasCriteria(this.only)) return true;
    const hex = keyHex(this.data.resource, key);
    const entry = this.deliveries.find(hex) ?? this.python?.delivery(hex, text);
    return !!entry && isPicked(entry, this.only);
  }

  private async judge(record: DataRecord, matches: Matches): Promise<void> {
    const { resource } = this.data;
    if (record.problem) return this.conclude(record, 'failed', [record.problem]);
    const key = readKey(resource, record.value);
    if (!key) return this.conclude(record, 'failed', [missingKey(resource, record.value)]);
    if (!this.isPicked(record, key)) return this.conclude(record, 'skipped');

    const match = matches.of(key);
    const { file, line } = record;
    const target = {
      key: keyHex(resource, key),
      label: describeKey(keyNames(resource), key),
      file,
      line,
    };
    const [first, ...others] = Object.entries(match.rows);
    if (others.length > 0)
      return this.conclude(record, 'skipped', [ambiguous(target.label, others.length + 1)]);
    try {
      const hidden = first ? undefined : await this.findHidden(target.key);
      const id = first?.[0] ?? hidden?.toDelete.id;
      if (id === undefined) return this.notFound(record, target, match);
      const row = first ? rowFrom(first[1]) : hidden?.row;
      const isNew = this.deletion.list.add(resource, { ...target, id }, row);
      if (!isNew) this.conclude(record, 'skipped');
    } catch (error) {
      this.conclude(record, 'failed', problemsOfRead(error));
    }
  }

  /** No search returns a person who has no association, but the ledger may know their id. */
  private async findHidden(key: string) {
    const { resource } = this.data;
    const id = resource.isPerson ? this.deliveries.find(key)?.serverId : undefined;
    return id ? confirmId(this.rows, resource, { id, key }) : undefined;
  }

  private notFound(
    record: DataRecord,
    { key, label }: { key: string; label: string },
    match: Match,
  ): void {
    if (match.problems) {
      this.conclude(record, 'failed', match.problems);
      return;
    }
    this.absent.push(key);
    const summary = match.hasCaseVariant
      ? say`Not found: the API has this key only in another letter case`
      : say`Not found in the API, so there is nothing to delete`;
    const hint = this.data.resource.isPerson
      ? say`A person without an association is invisible to these credentials.`
      : undefined;
    this.conclude(record, 'skipped', [
      {
        rule: 'not-found',
        severity: 'warning',
        summary,
        message: `${summary}: ${label}`,
        value: label,
        hint,
      },
    ]);
  }

  private conclude(
    record: DataRecord,
    outcome: 'skipped' | 'failed',
    problems: Problem[] = [],
  ): void {
    const { tally } = this.deletion;
    const { name } = this.data.resource;
    tally.of(name)[outcome]++;
    for (const problem of problems) tally.report(name, record, problem);
  }
}

function ambiguous(label: string, count: number): Problem {
  return {
    rule: 'ambiguous-match',
    severity: 'warning',
    summary: say`Ambiguous: more than one record in the API has this key, so none was deleted`,
    message: `Ambiguous: ${count} records in the API have the key ${label}, so none was deleted`,
    value: label,
    hint: say`Fetch them, and pick one with truncate -q and its id.`,
  };
}
