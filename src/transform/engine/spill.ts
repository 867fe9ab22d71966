import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { totalmem } from 'node:os';
import { join } from 'node:path';
import { getHeapStatistics } from 'node:v8';
import type Database from 'better-sqlite3';
import { errorCode, SetupError, tryTo } from '../../errors.js';
import { ownCopy } from '../../text/copy.js';
import { safe, say } from '../../text/message.js';
import { PageFile } from './page-file.js';
import type { Row } from './row.js';

/** A rough cost in memory of a row and of a cell, apart from text. */
const ROW_BYTES = 120;
const CELL_BYTES = 16;

/** More would make a transform little faster, and take it past about 500 MB in all. */
const LARGEST_BUDGET = 192 * 1024 ** 2;

/** A quarter of the memory that this process may use, in a container too. */
export function defaultBudget(): number {
  const limits = [totalmem(), process.constrainedMemory(), getHeapStatistics().heap_size_limit];
  return Math.min(LARGEST_BUDGET, ...limits.filter(Boolean).map((limit) => limit / 4));
}

interface Closable {
  close(): unknown;
}

/** Shares one memory budget among all row stores, and gives temporary files to those that exceed it. */
export class Spill {
  private held = 0;
  private folder: string | undefined;
  private opened = 0;
  private readonly open = new Set<Closable>();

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

  release(size: number, file?: Closable): void {
    this.held -= size;
    if (file && this.open.delete(file)) file.close();
  }

  /** A new path in a temporary folder, which `close` removes. */
  newFile(): string {
    this.folder ??= tryTo(`write in ${this.tmpDir}`, () => {
      mkdirSync(this.tmpDir, { recursive: true });
      return mkdtempSync(join(this.tmpDir, 'lightbeam-'));
    });
    return join(this.folder, String(this.opened++));
  }

  pageFile(): PageFile {
    const file = new PageFile(this.newFile());
    this.open.add(file);
    return file;
  }

  database(schema: string): Database.Database {
    const file = this.newFile();
    // Loaded here, since most projects never spill.
    const Sqlite: typeof Database = createRequire(import.meta.url)('better-sqlite3');
    const db = new Sqlite(file);
    this.open.add(db);
    db.unsafeMode(true);
    db.exec(
      `PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA cache_size = -4000; BEGIN; ${schema}`,
    );
    // The file is unlinked while open, so that no rows are left on disk if the process is killed.
    if (process.platform !== 'win32') rmSync(file);
    return db;
  }

  /**
   * Turns the temporary files' disk errors into a `SetupError` with a hint. Other errors are returned
   * unchanged.
   */
  explain(error: unknown): unknown {
    if (
      !/^(SQLITE_FULL|SQLITE_IOERR|ENOSPC|EDQUOT|EFBIG|EIO)/.test(errorCode(error) ?? '') ||
      this.opened === 0
    )
      return error;
    return new SetupError(
      say`Cannot hold rows in ${safe(this.tmpDir)}: the disk is full or failing.`,
      {
        hint: say`Free some space, or set config.tmp_dir.`,
        cause: error,
      },
    );
  }

  close(): void {
    for (const file of this.open) this.release(0, file);
    if (this.folder) rmSync(this.folder, { recursive: true, force: true });
  }
}

/**
 * Copies a row for storing, so that its strings do not keep whole chunks of the input in memory.
 */
export function detached({ cells, origin }: Row): Row {
  return {
    cells: cells.map(ownCopy),
    origin,
  };
}

export function sizeOf({ cells }: Pick<Row, 'cells'>): number {
  let size = ROW_BYTES + cells.length * CELL_BYTES;
  for (const cell of cells)
    size += typeof cell === 'string' ? cell.length : typeof cell === 'object' ? ROW_BYTES : 0;
  return size;
}
