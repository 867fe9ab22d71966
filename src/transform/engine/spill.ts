import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type Database from 'better-sqlite3';
import { errorCode, SetupError, tryTo } from '../../errors.js';
import { safe, say } from '../../text/message.js';
import type { Row } from './row.js';

/** A rough cost in memory of a row and of a cell, apart from text. */
const ROW_BYTES = 120;
const CELL_BYTES = 16;

/** Shares one memory budget among all that holds rows, and gives those that outgrow it a file. */
export class Spill {
  private held = 0;
  private folder: string | undefined;
  private opened = 0;
  private readonly open = new Set<Database.Database>();

  constructor(
    private readonly budget: number,
    private readonly tmpDir: string,
  ) {}

  /** Notes that a store has grown to `size`. A small one may stay in memory whoever else is there. */
  mustLeave(size: number, growth: number): boolean {
    this.held += growth;
    return this.held > this.budget && size > this.budget / 16;
  }

  release(size: number, db?: Database.Database): void {
    this.held -= size;
    if (db && this.open.delete(db)) db.close();
  }

  /** A path in a private folder that goes when the run ends. */
  newFile(): string {
    this.folder ??= tryTo(`write in ${this.tmpDir}`, () => {
      mkdirSync(this.tmpDir, { recursive: true });
      return mkdtempSync(join(this.tmpDir, 'lightbeam-'));
    });
    return join(this.folder, String(this.opened++));
  }

  database(schema: string, pageBytes = 4096): Database.Database {
    const file = this.newFile();
    // Loaded here, since most projects never spill.
    const Sqlite: typeof Database = createRequire(import.meta.url)('better-sqlite3');
    const db = new Sqlite(file);
    this.open.add(db);
    db.unsafeMode(true);
    db.exec(
      `PRAGMA page_size = ${pageBytes}; PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA cache_size = -4000; BEGIN; ${schema}`,
    );
    // Without a name, the rows cannot outlive a process that is killed.
    if (process.platform !== 'win32') rmSync(file);
    return db;
  }

  /** Puts a full disk into words. */
  explain(error: unknown): unknown {
    if (!/^SQLITE_(FULL|IOERR)/.test(errorCode(error) ?? '') || this.opened === 0) return error;
    return new SetupError(
      say`Cannot hold rows in ${safe(this.tmpDir)}: the disk is full or failing.`,
      {
        hint: say`Free some space, or set config.tmp_dir.`,
        cause: error,
      },
    );
  }

  close(): void {
    for (const db of this.open) this.release(0, db);
    if (this.folder) rmSync(this.folder, { recursive: true, force: true });
  }
}

/** V8 keeps a longer piece of text as a view into the whole chunk that it was cut from. */
const SHORTEST_VIEW = 13;

/** A copy to hold on to, which keeps no more memory alive than its size says. */
export function detached({ cells, origin }: Row): Row {
  return {
    cells: cells.map((cell) =>
      typeof cell === 'string' && cell.length >= SHORTEST_VIEW ? ` ${cell}`.slice(1) : cell,
    ),
    origin,
  };
}

export function sizeOf({ cells }: Row): number {
  let size = ROW_BYTES + cells.length * CELL_BYTES;
  for (const cell of cells)
    size += typeof cell === 'string' ? cell.length : typeof cell === 'object' ? ROW_BYTES : 0;
  return size;
}
