import { NO_FILE } from '../../state/claims.js';

type Counts = Map<number, number>;

const countUp = (counts: Counts, file: number) => counts.set(file, (counts.get(file) ?? 0) + 1);

/**
 * Tells a file that was renamed, whose absent records are withdrawn, from one that failed to arrive.
 * Files are known by the ledger's numbers.
 */
export class FileMoves {
  private readonly present: Set<number>;
  private readonly known: Set<number>;
  private readonly claimed: Counts = new Map();
  private readonly sizes: Counts = new Map();
  /** For each file that is gone, how many of its records each present one holds. */
  private readonly moves = new Map<number, Counts>();
  private readonly verdicts = new Map<number, boolean>();

  constructor(present: number[], known: number[]) {
    this.present = new Set([NO_FILE, ...present]);
    this.known = new Set(known);
  }

  /** Notes a claim. `to` is the file that holds the record now, if any does. */
  add(from: number, to: number | undefined): void {
    this.known.add(from);
    countUp(this.claimed, from);
    if (to === undefined || this.present.has(from)) return;
    this.moves.set(from, countUp(this.moves.get(from) ?? new Map(), to));
  }

  isPresent(file: number): boolean {
    return this.present.has(file);
  }

  countRecordIn(file: number): void {
    countUp(this.sizes, file);
  }

  /** Whether a record that this file held, and that no file holds now, has been withdrawn. */
  accountsFor(file: number): boolean {
    const verdict = this.verdicts.get(file) ?? (this.present.has(file) || this.isRenamed(file));
    this.verdicts.set(file, verdict);
    return verdict;
  }

  /**
   * A file counts as renamed if at least half of its records are in files with new names that hold
   * mostly those. Records that move to a known file, or to another file's successor, are no
   * evidence of a rename.
   */
  private isRenamed(file: number): boolean {
    const moved = [...(this.moves.get(file) ?? [])]
      .filter(([to, count]) => !this.known.has(to) && count * 2 > (this.sizes.get(to) ?? 0))
      .reduce((sum, [, count]) => sum + count, 0);
    return moved > 0 && moved * 2 >= (this.claimed.get(file) ?? 0);
  }
}
