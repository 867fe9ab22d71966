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

  /** Whether any file may have been renamed, so that the sizes of the present ones are needed. */
  get hasCandidates(): boolean {
    return this.moves.size > 0;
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
   * At least half of its records are in files with new names, each of which consists mostly of
   * records from files that are gone. A pupil who moves to a file that was always there shows nothing.
   */
  private isRenamed(file: number): boolean {
    const inherited = (heir: number) =>
      [...this.moves.values()].reduce((sum, counts) => sum + (counts.get(heir) ?? 0), 0);
    const moved = [...(this.moves.get(file) ?? [])]
      .filter(([to]) => !this.known.has(to) && inherited(to) * 2 > (this.sizes.get(to) ?? 0))
      .reduce((sum, [, count]) => sum + count, 0);
    return moved > 0 && moved * 2 >= (this.claimed.get(file) ?? 0);
  }
}
