import { safe, say } from '../../text/message.js';
import type { Options } from '../project/options.js';
import type { ColumnNames } from './column-names.js';
import type { StepFindings } from './findings.js';

/** Where a column's name came from. */
interface Header {
  /** As the file has it. */
  written: string;
  /** Such as `roster.csv:1`. */
  place: string;
  source: Options;
  /** `snake_case_columns` has put underscores where the file had capitals or spaces. */
  isSnakeCase: boolean;
}

/**
 * Knows which column names came from a file's header, so that one can stand in for a name of the
 * project that differs only in letter case or outer spaces. Names that the project made itself never do.
 */
export class Headers {
  private readonly byColumn = new Map<string, Header>();

  constructor(
    private readonly findings: StepFindings,
    private readonly names: ColumnNames,
  ) {}

  add(source: Options, place: string, columns: readonly string[]): void {
    for (const written of columns)
      if (!this.byColumn.has(written))
        this.byColumn.set(written, { written, place, source, isSnakeCase: false });
  }

  /** Notes that a step gives this column another spelling. */
  respell(column: string, spelling: string, isSnakeCase = false): void {
    const header = this.byColumn.get(column);
    if (header && !this.byColumn.has(spelling))
      this.byColumn.set(spelling, { ...header, isSnakeCase: header.isSnakeCase || isSnakeCase });
  }

  /** The position of the one column among `candidates` that stands for `wanted`, with a warning. Otherwise -1. */
  find(
    wanted: string,
    columns: readonly string[],
    isCandidate: (column: string) => boolean,
  ): number {
    const [column, other] = columns.filter(
      (each) => this.standsFor(each, wanted) && isCandidate(each),
    );
    const header = column !== undefined && other === undefined && this.byColumn.get(column);
    if (!header) return -1;
    if (wanted !== header.written) this.warn(header, wanted);
    return columns.indexOf(column);
  }

  private standsFor(column: string, wanted: string): boolean {
    const header = this.byColumn.get(column);
    const folded = (name: string) =>
      (header?.isSnakeCase ? name.replaceAll('_', '') : name).trim().toLowerCase();
    return !!header && folded(column) === folded(wanted);
  }

  private warn({ written, place, source }: Header, wanted: string): void {
    const problem = {
      rule: 'header-spelling',
      summary: say`A header differs from the project's name only in letter case or spaces, and was taken for it`,
      detail: say`"${this.names.one(written)}" for ${safe(wanted)}`,
      hint: say`Spell it as the file does, or ask for a file with the usual header.`,
    } as const;
    this.findings.ofStep(source, problem, place);
  }
}
