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

/**
 * Shares one memory budget among all row stores, and gives a temporary SQLite file to those that
 * exceed it.
 */
export class Spill {
  private held = 0;
  private folder: string | undefined;
  private opened = 0;
  private readonly open = new Set<Database.Database>();

  constructor(
    private readonly budget: number,
    private readonly tmpDir: string,
  ) {}

  /**
   * Records that a store has grown to `size`, and returns whether it must move to disk. A small
   * store never has to.
   */
  shouldSpill(size: number, growth: number): boolean {
    this.held += growth;
    return this.held > this.budget && size > this.budget / 16;
  }

  release(size: number, db?: Database.Database): void {
    this.held -= size;
    if (db && this.open.delete(db)) db.close();
  }

  /** A new path in a temporary folder, which `close` removes. */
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
    // The file is unlinked while open, so that no rows are left on disk if the process is killed.
    if (process.platform !== 'win32') rmSync(file);
    return db;
  }

  /**
   * Turns SQLite's disk errors into a `SetupError` with a hint. Other errors are returned
   * unchanged.
   */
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

/** V8 keeps a substring of this length or more as a view into the string that it was cut from. */
const SHORTEST_VIEW = 13;

/**
 * Copies a row for storing, so that its strings do not keep whole chunks of the input in memory.
 */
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
