import { oneOf } from '../../../config/kinds.js';
import { loads, str } from '../../../python/printing.js';
import { Dict, sequenceOf, type Value } from '../../../python/values.js';
import { readRecords } from '../../../records/reader.js';
import { DEFAULT_LEGACY_ENCODING } from '../../../text/encoding.js';
import { say } from '../../../text/message.js';
import { type NamedRow, tableOfNamedRows, withUniformNumberTypes } from '../../engine/columns.js';
import type { Table } from '../../engine/table.js';
import { type Input, legacyEncodingOf, warnOfEncoding } from '../input.js';

/**
 * The record size limit is high because a whole table can be one JSON object, which is read as one
 * record.
 */
const LIMITS = { record_size: 256 * 1024 ** 2, depth: 200 };

/** Reads a list of objects, objects one after another, or one object in one of pandas' layouts. */
export async function readJson(input: Input, isOneValue: boolean): Promise<Table> {
  const layout = input.options
    .get('orientation')
    ?.as(oneOf(['records', 'columns', 'index', 'split']));
  input.options.get('object_type')?.as(oneOf(['frame']));
  const table = await tableOfNamedRows(
    rowsOf(input, isOneValue ? (layout ?? 'columns') : 'records'),
    input.context.spill,
    input.options.get('columns')?.texts(),
  );
  return withUniformNumberTypes(table, [...table.columns.keys()], input.context.spill);
}

async function* rowsOf(input: Input, layout: string): AsyncGenerator<NamedRow[]> {
  const { path, name, options } = input;
  const legacy = legacyEncodingOf(options);
  const reading = {
    encoding: legacy ?? DEFAULT_LEGACY_ENCODING,
    limits: LIMITS,
    onLegacyEncoding: () => legacy ?? warnOfEncoding(input),
  };
  // The first object is held back: if no second one follows, it may be the whole table and not a
  // row.
  let first: { record: Dict; origin: string } | undefined;
  let count = 0;
  for await (const records of readRecords([path], reading)) {
    yield records.flatMap(({ text, line, problem }) => {
      const origin = `${name}:${line}`;
      if (problem) options.reject(origin, say`${problem.summary}.`, problem.hint);
      const current = { record: loads(text) as Dict, origin };
      if (++count === 1) first = current;
      return (count === 1 ? [] : count === 2 && first ? [first, current] : [current]).map(
        ({ record, ...rest }) => ({ values: named(record), ...rest }),
      );
    });
  }
  if (first && count === 1)
    yield spread(first.record, layout).map((values) => ({ values, origin: first?.origin ?? name }));
}

function named(value: Value): [string, Value][] {
  const entries =
    value instanceof Dict ? value.entries() : [...(sequenceOf(value)?.entries() ?? [])];
  return entries.map(([key, item]) => [str(key), item]);
}

function spread(whole: Dict, layout: string): [string, Value][][] {
  const parts = named(whole);
  if (
    layout === 'records' ||
    !parts.every(([, part]) => part instanceof Dict || Array.isArray(part))
  )
    return [parts];
  if (layout === 'index') return parts.map(([, row]) => named(row));
  if (layout === 'split') {
    const names = named(whole.get('columns') ?? null).map(([, name]) => str(name));
    return named(whole.get('data') ?? null).map(([, row]) =>
      named(row).map(([key, cell], at) => [names[at] ?? key, cell]),
    );
  }
  const rows = new Map<string, [string, Value][]>();
  for (const [column, cells] of parts)
    for (const [index, cell] of named(cells))
      rows.set(index, [...(rows.get(index) ?? []), [column, cell]]);
  return [...rows.values()];
}
