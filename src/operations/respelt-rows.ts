import { existsSync } from 'node:fs';
import { plainId } from '../api/changes.js';
import { type Row, rowFrom } from '../api/rows.js';
import type { JsonObject } from '../json/value.js';
import { keyHex } from '../keys/digest.js';
import { readSureKey } from '../model/key.js';
import type { Resource } from '../model/types.js';
import type { Deliveries } from '../state/deliveries.js';
import { Ledger } from '../state/ledger.js';
import { ledgerFile } from '../state/ledger-format.js';
import { Spool } from '../state/spool.js';
import type { Connection } from '../workspace/connect.js';
import { caseBlindKey } from './sync/case-variants.js';

/**
 * Finds the API row that has a record's key in another letter case. SQL Server ignores case, so
 * there it is that record's row.
 */
export class RespeltRows {
  private readonly unmatched = new Spool<string>();
  private readonly owned = new Set<string | undefined>();
  private ledger: Ledger | undefined;
  private deliveries: Deliveries | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly resource: Resource,
  ) {}

  /** Notes a row whose exact key no record has. */
  add({ value, text }: Row): void {
    const key = readSureKey(this.resource, value);
    if (key) this.unmatched.add(0, text, caseBlindKey(this.resource, key));
  }

  /** `isOwn` is true if the API gave this row's id when the record was sent. */
  find(record: JsonObject): { row: Row; isOwn: boolean } | undefined {
    const key = readSureKey(this.resource, record);
    const text = key && this.unmatched.get(caseBlindKey(this.resource, key));
    if (!key || !text) return undefined;
    const row = rowFrom(text);
    const sentTo = this.history()?.find(keyHex(this.resource, key))?.serverId;
    const isOwn = !!sentTo && plainId(sentTo) === plainId(row.id ?? '');
    if (isOwn) this.owned.add(row.id);
    return { row, isOwn };
  }

  /** Whether `find` has shown this row to be some record's own. */
  isOwned(id: string | undefined): boolean {
    return this.owned.has(id);
  }

  close(): void {
    this.unmatched.close();
    this.ledger?.close(undefined);
    this.ledger = undefined;
    this.deliveries = undefined;
  }

  private history(): Deliveries | undefined {
    const { config, identity } = this.connection;
    if (!this.ledger && config.state_dir && existsSync(ledgerFile(config.state_dir))) {
      this.ledger = new Ledger(config, identity);
      this.deliveries = this.ledger.of(this.resource);
    }
    return this.deliveries;
  }
}
