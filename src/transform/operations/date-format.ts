import { type DateTimeValue, dateFormatter, dateParser } from '../../python/dates.js';
import { repr, str } from '../../python/printing.js';
import { Temporal } from '../../python/temporal.js';
import { Float, NAN, type Value } from '../../python/values.js';
import { safe, say } from '../../text/message.js';
import { shorten } from '../../text/words.js';
import { isBlank } from '../engine/columns.js';
import { CENTURY_HINT, otherCentury, otherHalfOfDay, otherParse } from '../engine/date-doubts.js';
import type { StepProblem } from '../engine/findings.js';
import { FAILED } from '../engine/flow.js';
import type { Row } from '../engine/row.js';
import { mapBatches, matchColumns, type Operation } from '../engine/table.js';
import type { Options } from '../project/options.js';

type Reading = DateTimeValue & { isPartial?: boolean };

const DOUBTS = [
  {
    plan: otherParse,
    hint: say`Keep only the right format, or pad digits that run together to their full width first.`,
  },
  { plan: otherHalfOfDay, hint: say`AM and PM count only in a format with %I and %p.` },
  { plan: otherCentury, hint: CENTURY_HINT },
];

/** A column of numbers such as 20240501 turns to floats once it has a gap. */
const textOf = (cell: Value) => (cell instanceof Float ? str(cell).replace(/\.0$/, '') : str(cell));

export const dateFormat: Operation = (options, context) => {
  const patterns = options.get('column') ?? options.need('columns');
  const formats = formatsOf(options);
  const read = options.compiling(() => readerOf(formats, options.isOn('exact_match')));
  const format = options.compiling(() => dateFormatter(options.need('to_format').text()));
  const ignoresErrors = options.isOn('ignore_errors');
  const form = safe(formats.join(' or '));

  const problemWith = (cell: Value, column: string, date: Reading | undefined): StepProblem => {
    const [name, shown] = [context.columns.one(column), shorten(repr(cell), 60)];
    return date
      ? {
          rule: 'partial-date',
          summary: say`The format ${form} reads only a part of a number in ${name}`,
          detail: `${shown} became ${format(date)}`,
          hint: say`Correct from_format (%Y is a year of four digits), or list several as from_formats.`,
        }
      : {
          rule: 'blanked-value',
          summary: say`A value of ${name} is no date of the form ${form}, so ignore_errors leaves it empty`,
          detail: shown,
          hint: say`List each form that the column has as from_formats.`,
        };
  };

  const rivals = DOUBTS.map(({ plan, hint }) => ({ otherReading: plan(formats), hint }));
  const ambiguityOf = (cell: Value, column: string, date: Reading): StepProblem | undefined => {
    if (cell instanceof Temporal) return undefined;
    for (const { otherReading, hint } of rivals) {
      const other = otherReading(textOf(cell), date);
      if (!other || format(other) === format(date)) continue;
      return {
        rule: 'ambiguous-date',
        summary: say`A value of ${context.columns.one(column)} may mean something other than what ${form} reads`,
        detail: `${shorten(repr(cell), 60)} became ${format(date)}, and not ${format(other)}`,
        hint,
      };
    }
    return undefined;
  };

  /** Undefined if the row has failed. */
  const convert = (cell: Value, column: string, origin: string): Value | undefined => {
    if (isBlank(cell) || cell === 'nan' || cell === 'NaT') return NAN;
    const date = read(cell);
    if (!date && !ignoresErrors)
      options.reject(
        origin,
        say`${context.columns.one(column)} is ${context.quote(cell)}, which is no date of the form ${form}.`,
        say`Correct from_format, list several as from_formats, or set ignore_errors: true to leave such dates empty.`,
      );
    const isDoubtful = date ? date.isPartial : str(cell).trim() !== '';
    const problem = isDoubtful
      ? problemWith(cell, column, date)
      : date && ambiguityOf(cell, column, date);
    if (problem && context.findings.ofRow(options, origin, problem)) return undefined;
    return date ? format(date) : NAN;
  };

  return (table) => {
    const positions = matchColumns(table.columns, patterns).map(
      (name) => [name, table.columns.indexOf(name)] as const,
    );
    const convertRow = ({ cells: old, origin }: Row): Row | [] => {
      const cells = old.slice();
      for (const [name, position] of positions) {
        const value = convert(cells[position] as Value, name, origin);
        if (value === undefined) {
          context.flow.change(options, FAILED, -1, true);
          return [];
        }
        cells[position] = value;
      }
      return { cells, origin };
    };
    return mapBatches(table, table.columns, (rows) => rows.flatMap(convertRow));
  };
};

function formatsOf(options: Options): string[] {
  const several = options.get('from_formats');
  if (!several) return [options.need('from_format').text()];
  if (options.get('from_format'))
    several.fail(say`from_format and from_formats are both set.`, say`Keep one of them.`);
  const formats = several.texts();
  return formats.length > 0 ? formats : several.fail(say`from_formats lists no format.`);
}

/**
 * Of several formats, the first that fits the whole text wins. So their order matters only where a
 * text really has two meanings.
 */
function readerOf(formats: string[], isExact: boolean): (cell: Value) => Reading | undefined {
  const exactness = isExact ? [true] : formats.length > 1 ? [true, false] : [false];
  const parsers = exactness.flatMap((exact) => formats.map((format) => dateParser(format, exact)));
  return (cell) => {
    if (cell instanceof Temporal && cell.kind !== 'time') return cell.fields;
    const text = textOf(cell);
    let partial: Reading | undefined;
    for (const parse of parsers) {
      const date = parse(text);
      if (date && !date.isPartial) return date;
      partial ??= date;
    }
    return partial;
  };
}
