import { charactersOf } from '../../../python/operators.js';
import { NAN } from '../../../python/values.js';
import { safe, say } from '../../../text/message.js';
import { loosely } from '../../engine/column-names.js';
import { cellText } from '../../engine/columns.js';
import type { Row } from '../../engine/row.js';
import { inBatches, positionOf, type Table } from '../../engine/table.js';
import type { Options } from '../../project/options.js';
import { checkText, type Input, textOf } from '../input.js';
import { readSmallCsv } from './csv.js';
import { checkFileKind, reportWrongLayout } from './file-kind.js';
import { withTotalsCheck } from './totals.js';

type Span = [start: number, end: number];

/**
 * The texts that pandas reads as a missing value. earthmover keeps that default only for
 * fixed-width files.
 */
const MISSING = new Set([
  '',
  'NA',
  'N/A',
  'n/a',
  '#N/A',
  '#NA',
  '<NA>',
  'NULL',
  'null',
  'None',
  'NaN',
  'nan',
  '-NaN',
  '-nan',
]);
const LINES_TO_INFER_FROM = 100;

export async function readFixedWidth(input: Input): Promise<Table> {
  const { name, options } = input;
  const specs = options.get('colspec_file');
  const layout = specs && layoutIn(specs, options.need('colspec_headers'));
  const columns = layout?.names ?? options.need('columns').texts();
  // earthmover hands this number to pandas, for which it is the header's position from 0.
  const skipped = (options.get('header_rows')?.integer() ?? -1) + 1;
  const { skippedLines, next } = await startOf(input, skipped);
  if (skippedLines.length + next.length === 0 && !options.isOn('optional')) reportEmpty(input);
  checkLayout(
    next.map(([text]) => text),
    columns.length,
    input,
  );
  const spans =
    layout?.spans ?? writtenSpans(options.get('colspecs')) ?? (await inferredSpans(input));
  if (spans.length !== columns.length)
    options.fail(
      say`there are ${safe(columns.length)} columns and ${safe(spans.length)} spans of text.`,
      say`List each [start, end] under colspecs.`,
    );

  const toRow = ([text, line]: Line): Row => {
    const characters = charactersOf(text);
    const cells = spans.map(([start, end]) => {
      const piece = characters.slice(start, end);
      const cell = (typeof piece === 'string' ? piece : piece.join('')).trim();
      return MISSING.has(cell) ? NAN : cell;
    });
    return { cells, origin: `${name}:${line}` };
  };
  for (const line of skippedLines)
    checkSkipped(toRow(line), next[0] && toRow(next[0]), columns, input);

  const end = Math.max(...spans.map((span) => (span[1] < 0 ? Infinity : span[1])));
  async function* rows() {
    let toSkip = skipped;
    let overlong: Line | undefined;
    for await (const lines of linesOf(input)) {
      const data = lines.filter(() => toSkip-- <= 0);
      overlong ??= data.find(([text]) => runsPast(text, end));
      if (overlong) reportOverlong(overlong, input);
      yield* inBatches(data.map(toRow));
    }
  }
  return withTotalsCheck({ columns, rows }, input);
}

type Line = [text: string, number: number];

/** Text that stands apart from the last column is a field that the project does not want. */
function runsPast(text: string, end: number): boolean {
  return text.length > end && /[^\s\p{Cc}]/u.test(charactersOf(text)[end] ?? '');
}

/** With no header to miss, a failed export would pass for a file with no rows. */
function reportEmpty({ name, options, context }: Input): void {
  const problem = {
    rule: 'wrong-layout',
    summary: say`The file is empty`,
    hint: say`Export it again, or set optional: true if it may be empty.`,
  } as const;
  context.findings.ofStep(options, problem, `${name}:1`);
}

function reportOverlong([, line]: Line, { name, options, context }: Input): void {
  const problem = {
    rule: 'wrong-layout',
    summary: say`Text runs past the end of the last column, so the columns may be shifted`,
    hint: say`Check the positions, which count from 0. If they are right, add a column for the rest of the line.`,
  } as const;
  context.findings.ofStep(options, problem, `${name}:${line}`);
}

/** The lines that `header_rows` skips, and the two after them. */
async function startOf(
  input: Input,
  skipped: number,
): Promise<{ skippedLines: Line[]; next: Line[] }> {
  let start: Line[] = [];
  for await (const lines of linesOf(input)) {
    start = start.concat(lines.slice(0, skipped + 2));
    if (start.length >= skipped + 2) break;
  }
  return { skippedLines: start.slice(0, skipped), next: start.slice(skipped, skipped + 2) };
}

/** A `.txt` file is taken for fixed-width, as in earthmover, but is often separated by tabs or commas. */
function checkLayout(lines: string[], width: number, input: Input): void {
  checkFileKind(lines.join('\n'), input);
  const isSeparatedBy = (delimiter: string) =>
    lines.length > 0 &&
    lines.every((line) => line.split(delimiter).length >= Math.min(Math.max(width, 2), 10));
  if (isSeparatedBy('\t')) reportWrongLayout('values separated by tabs', 'tsv', input);
  else if ([',', '|', ';'].some(isSeparatedBy)) reportWrongLayout('CSV', 'csv', input);
}

/** A header has the columns' names, or at least no digits where the data has them. */
function checkSkipped(
  row: Row,
  next: Row | undefined,
  columns: string[],
  { options, context }: Input,
): void {
  const textsOf = ({ cells }: Row) => cells.map(cellText);
  const [texts, data] = [textsOf(row), next ? textsOf(next) : []];
  const isNamed = texts.some(
    (text, at) => text.length > 1 && loosely(columns[at] ?? '').startsWith(loosely(text) || '?'),
  );
  const hasDigits = (text = '') => /\d/.test(text);
  const isLikeData =
    !isNamed &&
    texts.filter(Boolean).length * 2 >= data.filter(Boolean).length &&
    (texts.some(hasDigits) || !data.some(hasDigits));
  if (!isLikeData) return;
  context.flow.change(options, 'skipped by header_rows', -1, true);
  context.findings.ofRow(options, row.origin, {
    rule: 'skipped-row',
    summary: say`The line looks like data, and header_rows skips it`,
    hint: say`As in earthmover, header_rows: 0 skips one line of a fixed-width file, 1 skips two, and so on. Leave it out to skip none.`,
  });
}

/** The lines that are not blank, with their numbers. */
async function* linesOf(input: Input): AsyncGenerator<Line[]> {
  let [rest, count] = ['', 0];
  const numbered = (lines: string[]) =>
    lines.flatMap((text): Line[] => {
      checkText(input, text, ++count);
      return text.trim() ? [[text, count]] : [];
    });
  for await (const text of textOf(input)) {
    const lines = (rest + text).split('\n');
    rest = lines.pop() ?? '';
    yield numbered(lines);
  }
  yield numbered([rest]);
}

function writtenSpans(colspecs: Options | undefined): Span[] | undefined {
  if (!colspecs || colspecs.value === 'infer') return undefined;
  return colspecs.items().map((pair) => {
    const [start, end] = pair.items().map((item) => item.integer());
    return start !== undefined && end !== undefined
      ? [start, end]
      : pair.fail(say`each of colspecs must be [start, end].`);
  });
}

function layoutIn(file: Options, headers: Options): { names: string[]; spans: Span[] } {
  const [header, ...rows] = readSmallCsv(file);
  const column = (key: string) => {
    const position = positionOf(header?.cells ?? [], headers.need(key));
    return rows.map(({ cells }) => cells[position] ?? '');
  };
  const numbers = (key: string) =>
    column(key).map((text, at) =>
      /^\s*\d+(\.0)?\s*$/.test(text)
        ? Number(text)
        : file.fail(
            say`${safe(file.path())}:${safe(rows[at]?.line ?? 0)} has no whole number as its ${safe(key)}.`,
          ),
    );
  if (headers.get('start') && headers.get('end')) {
    const ends = numbers('end');
    return {
      names: column('name'),
      spans: numbers('start').map((start, at) => [start, ends[at] ?? start]),
    };
  }
  let end = 0;
  const spans = numbers('width').map((width): Span => {
    end += width;
    return [end - width, end];
  });
  return { names: column('name'), spans };
}

/** A column is a run of positions at which some early line has text. */
async function inferredSpans(input: Input): Promise<Span[]> {
  const sample: string[] = [];
  for await (const lines of linesOf(input)) {
    if (sample.push(...lines.map(([text]) => text)) >= LINES_TO_INFER_FROM) break;
  }
  const used: string[] = [];
  for (const line of sample.slice(0, LINES_TO_INFER_FROM)) {
    for (const [at, character] of [...line].entries())
      used[at] = character.trim() || used[at] === 'x' ? 'x' : ' ';
  }
  return Array.from(used.join('').matchAll(/x+/g), ({ index, 0: run }) => [
    index,
    index + run.length,
  ]);
}
