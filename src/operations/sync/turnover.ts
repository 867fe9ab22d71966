/** How the keys of one file, or of a whole endpoint, compare with those claimed before. */
export interface Turnover {
  /** Claimed, and in no file now. */
  leaving: number;
  /** Claimed, and still in some file. */
  staying: number;
  /** Never claimed. */
  arriving: number;
}

const none = (): Turnover => ({ leaving: 0, staying: 0, arriving: 0 });

/** Counts the turnover of each of an endpoint's files, by the ledger's number for it. */
export class Turnovers {
  readonly whole = none();
  readonly byFile = new Map<number, Turnover>();

  add(file: number, kind: keyof Turnover): void {
    const turnover = this.byFile.get(file) ?? none();
    this.byFile.set(file, turnover);
    turnover[kind]++;
    this.whole[kind]++;
  }
}

export function isMostlyReplaced({ leaving, staying, arriving }: Turnover): boolean {
  return leaving > staying && arriving > staying;
}
