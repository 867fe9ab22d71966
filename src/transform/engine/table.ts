import type { Value } from '../../python/values.js';
import { type Message, say, type Wording } from '../../text/message.js';
import { wildcardSource } from '../../text/wildcard.js';
import type { Monitor } from '../../workspace/monitor.js';
import type { Options } from '../project/options.js';
import type { Project } from '../project/project.js';
import { type ColumnNames, missingColumn } from './column-names.js';
import type { StepFindings } from './findings.js';
import type { Flow } from './flow.js';
import type { Headers } from './headers.js';
import type { Row } from './row.js';
import type { Spill } from './spill.js';

/** Rows that stream in batches. */
export interface Table {
  readonly columns: readonly string[];
  rows(): AsyncIterable<Row[]> | Iterable<Row[]>;
  /** Reads only the given columns. A table has this method if that is cheaper than `rows`. */
  narrowedRows?(positions: readonly number[]): Iterable<Row[]>;
}

/** What sources, operations and destinations share during one transform. */
export interface TransformContext {
  readonly project: Project;
  readonly monitor: Monitor;
  readonly findings: StepFindings;
  readonly flow: Flow;
  readonly headers: Headers;
  readonly spill: Spill;
  readonly columns: ColumnNames;
  readonly signal: AbortSignal | undefined;
  /** The names of the optional sources that turned out not to be there. */
  readonly absentSources: Set<string>;
  /** Shows rows that the project asks to see. */
  debug(title: Wording, preview: Preview): void;
  /** Formats a data value for use in a message. */
  quote(value: Value): Message;
  /** Registers a cleanup to be called when the transform ends, whether or not it succeeds. */
  atEnd(close: () => unknown): void;
}

/** A few rows, as text. */
export interface Preview {
  columns: string[];
  rows: string[][];
}

/** An operation reads its options at once, so that a mistake shows before any row is read. */
export type Operation = (options: Options, context: TransformContext) => Step;

/** `others` are the tables that the operation's `sources` name. */
export type Step = (table: Table, others: Table[]) => Table | Promise<Table>;

export const BATCH_ROWS = 256;
const BATCH_BYTES = 1024 ** 2;

/** Wide rows make shorter batches, since every step holds a batch or two. */
export function isFullBatch(rowCount: number, bytes: number): boolean {
  return rowCount >= BATCH_ROWS || bytes > BATCH_BYTES;
}

export function cellAt({ cells }: Row, position: number): Value {
  return cells[position] as Value;
}

export function mapBatches(
  table: Table,
  columns: readonly string[],
  change: (rows: Row[]) => Row[],
): Table {
  return {
    columns,
    async *rows() {
      for await (const rows of table.rows()) yield change(rows);
    },
  };
}

/** `edit` changes a copy of each row's cells. */
export function editRows(
  table: Table,
  columns: readonly string[],
  edit: (cells: Value[], origin: string) => void,
): Table {
  return mapBatches(table, columns, (rows) =>
    rows.map(({ cells, origin }) => {
      const copy = cells.slice();
      edit(copy, origin);
      return { cells: copy, origin };
    }),
  );
}

/** As `editRows`, and leaves out a row for which `edit` returns false. */
export function editOrDropRows(
  table: Table,
  columns: readonly string[],
  edit: (cells: Value[], origin: string) => boolean,
): Table {
  return mapBatches(table, columns, (rows) => {
    const kept: Row[] = [];
    for (const { cells, origin } of rows) {
      const copy = cells.slice();
      if (edit(copy, origin)) kept.push({ cells: copy, origin });
    }
    return kept;
  });
}

export function narrowed(row: Row, positions: readonly number[]): Row {
  return { cells: positions.map((position) => cellAt(row, position)), origin: row.origin };
}

export function keepColumns(table: Table, names: readonly string[]): Table {
  const positions = names.map((name) => table.columns.indexOf(name));
  const { narrowedRows } = table;
  if (narrowedRows) return { columns: names, rows: () => narrowedRows(positions) };
  return mapBatches(table, names, (rows) => rows.map((row) => narrowed(row, positions)));
}

export function* inBatches<T>(items: Iterable<T>, sizeOf = (_: T) => 0): Generator<T[]> {
  let batch: T[] = [];
  let bytes = 0;
  for (const item of items) {
    bytes += sizeOf(item);
    if (!isFullBatch(batch.push(item), bytes)) continue;
    yield batch;
    [batch, bytes] = [[], 0];
  }
  if (batch.length > 0) yield batch;
}

/** The position of a column, which is added to the list if it is new. */
export function ensureColumn(columns: string[], name: string): number {
  return columns.includes(name) ? columns.indexOf(name) : columns.push(name) - 1;
}

/** `options` is the setting that names the column. */
export function positionOf(
  columns: readonly string[],
  options: Options,
  name = options.text(),
): number {
  const position = columns.indexOf(name);
  if (position >= 0) return position;
  throw missingColumn(options, name, columns);
}

export function positionsOf(columns: readonly string[], options: Options | undefined): number[] {
  return options?.items().map((item) => positionOf(columns, item)) ?? [];
}

/** The columns that a pattern with `*`, `?` or `[abc]` matches. A column's own name always does. */
export function columnsLike(columns: readonly string[], pattern: string): string[] {
  if (columns.includes(pattern)) return [pattern];
  const expression = new RegExp(`^${wildcardSource(pattern)}$`, 's');
  return columns.filter((name) => expression.test(name));
}

/** The columns that the patterns match. A pattern that matches none is an error. */
export function matchColumns(columns: readonly string[], patterns: Options): string[] {
  const matches = patterns.items().flatMap((pattern) => {
    const found = columnsLike(columns, pattern.text());
    if (found.length === 0) positionOf(columns, pattern);
    return found;
  });
  return [...new Set(matches)];
}

export const MOST_ORIGINS = 3;

/** The origin of a row that is made from several rows. It lists the first few of their origins. */
export function combinedOrigin(first: string, second: string): string {
  const known: string[] = [];
  addOrigins(known, first);
  addOrigins(known, second);
  return known.join(', ');
}

/** Adds the source rows that an origin lists, as far as they are new and there is room. */
export function addOrigins(known: string[], origin: string): void {
  for (const each of origin.includes(', ') ? origin.split(', ') : [origin])
    if (each !== '' && known.length < MOST_ORIGINS && !known.includes(each)) known.push(each);
}

export function renamed(table: Table, columns: readonly string[], options: Options): Table {
  const twice = columns.find((name, position) => columns.indexOf(name) < position);
  if (twice !== undefined)
    options.fail(say`two columns would be named ${twice}.`, say`Drop or rename one of them first.`);
  return { columns, rows: () => table.rows() };
}
