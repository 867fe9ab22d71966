import { NAN, type Value } from '../../python/values.js';
import { safe, say } from '../../text/message.js';
import type { Row } from '../engine/row.js';
import { RowList } from '../engine/row-list.js';
import { withSpellings } from '../engine/spellings.js';
import { ensureColumn, mapBatches, type Table, type TransformContext } from '../engine/table.js';
import type { Options } from '../project/options.js';

/** Beyond this many files, the flow of rows does not list each. */
const MOST_IN_FLOW = 100;

interface FileSummary {
  name: string;
  /** Where its columns stand in the whole table. */
  positions: number[];
  rows: number;
}

/**
 * The rows of several files as one table, with columns lined up by name. A later file may bring a
 * new column, so the rows are stored until the last has been read.
 */
export class FileUnion {
  private readonly columns: string[] = [];
  /** The columns that have held something other than text. */
  private readonly typed = new Set<number>();
  private readonly files: FileSummary[] = [];
  private readonly list: RowList;

  constructor(
    private readonly options: Options,
    private readonly context: TransformContext,
  ) {
    this.list = new RowList(context.spill);
  }

  async add(name: string, read: Table): Promise<void> {
    const table = withSpellings(read, this.columns, this.context, false);
    this.checkBelongs(name, table.columns);
    if (this.options.isOn('rename_cols')) this.checkSameOrder(name, table.columns);
    const positions = table.columns.map((column) => ensureColumn(this.columns, column));
    const file = { name, positions, rows: 0 };
    this.files.push(file);
    for await (const rows of table.rows()) {
      for (const [at, position] of positions.entries())
        if (rows[0] && typeof rows[0].cells[at] !== 'string') this.typed.add(position);
      file.rows += rows.length;
      this.list.add(rows.map((row) => this.linedUp(row, positions)));
      this.context.monitor.throwIfStopped();
    }
  }

  /** Undefined if no file was added. */
  table(): Table | undefined {
    const { columns, files, options, context } = this;
    if (files.length === 0) return undefined;
    for (const file of files) {
      if (file.rows === 0) this.reportEmpty(file.name);
      else this.checkComplete(file);
    }
    if (files.length <= MOST_IN_FLOW)
      for (const { name, rows } of files) context.flow.note(options, `from ${name}`, rows);
    return mapBatches(this.list.asTable(columns), columns, (rows) =>
      rows.map((row) => (row.cells.length < columns.length ? this.linedUp(row) : row)),
    );
  }

  /** A cell that a file lacks is empty among text, and missing among typed values. */
  private linedUp({ cells, origin }: Row, positions?: number[]): Row {
    const placed = this.columns.map((_, at): Value => (this.typed.has(at) ? NAN : ''));
    for (const [at, cell] of cells.entries()) placed[positions?.[at] ?? at] = cell;
    return { cells: placed, origin };
  }

  private checkBelongs(name: string, columns: readonly string[]): void {
    const first = this.files.find(({ positions }) => positions.length > 0);
    if (first && columns.length > 0 && !columns.some((column) => this.columns.includes(column)))
      this.options.reject(
        undefined,
        say`${safe(name)} has no column in common with ${safe(first.name)}.`,
        say`Check that both have a header, or write a pattern that leaves one out.`,
      );
  }

  /** `rename_cols` goes by position, so whichever file came first would decide the meaning of all. */
  private checkSameOrder(name: string, columns: readonly string[]): void {
    const first = this.files.find(({ positions }) => positions.length > 0);
    if (first && columns.length > 0 && columns.join('\0') !== this.columns.join('\0'))
      this.options.reject(
        undefined,
        say`${safe(name)} has other columns than ${safe(first.name)}, or has them in another order.`,
        say`rename_cols names columns by position. Use the operation rename_columns instead.`,
      );
  }

  private checkComplete({ name, positions }: FileSummary): void {
    const { options, context } = this;
    const listed = options.isOn('rename_cols') ? undefined : options.get('columns')?.texts();
    const optional = options.get('optional_fields')?.texts() ?? [];
    const isAmong = (names: string[], column: string) =>
      names.some((each) => each.trim().toLowerCase() === column.trim().toLowerCase());
    const lacking = this.columns.filter(
      (column, at) =>
        !positions.includes(at) &&
        !isAmong(optional, column) &&
        (!listed || isAmong(listed, column)),
    );
    if (lacking.length === 0) return;
    const names = context.columns.list(lacking);
    const hint = say`Check its header. List a column in optional_fields if only some files have it.`;
    if (listed) options.reject(undefined, say`${safe(name)} lacks the columns ${names}.`, hint);
    const summary = say`A file lacks columns that others have, and they were left empty`;
    context.findings.ofStep(options, { rule: 'uneven-files', summary, detail: names, hint }, name);
  }

  private reportEmpty(name: string): void {
    // Writers of Parquet leave empty parts as a matter of course.
    if (/\.parquet$/i.test(name)) return;
    const problem = {
      rule: 'uneven-files',
      summary: say`One of the source's files has no rows`,
      hint: say`Check that its export did not fail.`,
    } as const;
    this.context.findings.ofStep(this.options, problem, name);
  }
}
