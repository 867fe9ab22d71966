import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import Database from 'better-sqlite3';
import { SetupError } from '../errors.js';
import { safe, say } from '../text/message.js';
import { type Db, explained, openDatabase } from './database.js';
import { LEDGER_FORMAT, ledgerFile } from './ledger-format.js';
import type { Storage } from './storage.js';

/** A killed run repeats at most this much work. */
const FLUSH_MS = 250;
const LONGEST_QUEUE = 20_000;

/** The ledger's database, with writes gathered into a few transactions a second. */
export class Store {
  /**
   * Whether the ledger has just been migrated from format 1, whose entries may wrongly show a
   * record as delivered.
   */
  wasFormat1 = false;
  private readonly file: string;
  private readonly db: Db;
  private readonly statements = new Map<string, Database.Statement>();
  private queue: (() => void)[] = [];
  private timer: NodeJS.Timeout | undefined;
  private failure: unknown;

  /** Without a state folder, the database is a temporary file that vanishes on closing. */
  constructor(stateDir: string | undefined, storage?: Storage) {
    this.file = ledgerFile(stateDir ?? tmpdir());
    this.db = stateDir
      ? openDatabase(this.file, LEDGER_FORMAT, {
          storage,
          onMigrated: (from) => {
            this.wasFormat1 = from === 1;
          },
        })
      : new Database('').exec(LEDGER_FORMAT.migrations.join(';'));
  }

  run(sql: string, ...values: unknown[]): number {
    return explained(this.file, LEDGER_FORMAT, () => this.prepare(sql).run(...values).changes);
  }

  all<Row>(sql: string, ...values: unknown[]): Row[] {
    return explained(this.file, LEDGER_FORMAT, () => this.prepare(sql).all(...values) as Row[]);
  }

  one<Row>(sql: string, ...values: unknown[]): Row | undefined {
    return this.all<Row>(sql, ...values)[0];
  }

  /** The id of the row with these values, which is made if need be. */
  idOf(table: string, values: Record<string, string | number>): number {
    const columns = Object.keys(values);
    const matching = columns.map((column) => `${column} = :${column}`).join(' AND ');
    const find = () =>
      this.one<{ id: number }>(`SELECT id FROM ${table} WHERE ${matching}`, values)?.id;
    const known = find();
    if (known !== undefined) return known;
    this.run(
      `INSERT OR IGNORE INTO ${table} (${columns}) VALUES (:${columns.join(', :')})`,
      values,
    );
    return Number(find());
  }

  /**
   * Queues a write. Throws if an earlier write has failed, so that a run does not go on unrecorded.
   */
  later(write: () => void): void {
    if (this.failure) throw this.failure;
    if (this.queue.push(write) >= LONGEST_QUEUE) this.now();
    this.timer ??= setTimeout(() => {
      try {
        this.now();
      } catch (error) {
        this.failure = error;
      }
    }, FLUSH_MS);
  }

  /** Runs the queued writes and then `write`, in one transaction. */
  now(write?: () => void): void {
    if (this.failure) throw this.failure;
    clearTimeout(this.timer);
    const writes = write ? [...this.queue, write] : this.queue;
    this.timer = undefined;
    this.queue = [];
    if (writes.length === 0) return;
    const transaction = this.db.transaction(() => {
      for (const each of writes) each();
    });
    explained(this.file, LEDGER_FORMAT, () => transaction.immediate());
  }

  close(): void {
    try {
      this.now();
    } finally {
      clearTimeout(this.timer);
      this.db.close();
    }
  }

  private prepare(sql: string): Database.Statement {
    let statement = this.statements.get(sql);
    if (!statement) {
      statement = this.db.prepare(sql);
      this.statements.set(sql, statement);
    }
    return statement;
  }
}

/** False if there is no ledger yet. Throws if there is one and it is damaged. */
export function checkLedger(stateDir: string): boolean {
  const file = ledgerFile(stateDir);
  if (!existsSync(file)) return false;
  const store = new Store(stateDir);
  try {
    if (store.one<{ quick_check: string }>('PRAGMA quick_check(1)')?.quick_check === 'ok')
      return true;
    throw new SetupError(say`The ledger ${safe(file)} is damaged.`, {
      hint: safe(LEDGER_FORMAT.ifDamaged),
    });
  } finally {
    store.close();
  }
}
