import { createHash } from 'node:crypto';
import { oneOf } from '../../config/kinds.js';
import { say } from '../../text/message.js';
import { concatTables, withUniformNumberTypes } from '../engine/columns.js';
import { keyOf } from '../engine/keys.js';
import type { Row } from '../engine/row.js';
import { RowSorter } from '../engine/row-sorter.js';
import { sizeOf } from '../engine/spill.js';
import { inBatches, mapBatches, type Operation, positionOf, positionsOf } from '../engine/table.js';
import { TwinKeys } from '../engine/twin-keys.js';
import { MismatchWatch } from '../engine/type-mismatch.js';
import { reportUnsetParameters } from '../engine/unset-parameters.js';
import { parseQuery } from '../query/parse.js';
import { compileQuery } from '../query/query.js';

/**
 * `distinct_rows` stores a longer key as its hash, so that memory does not grow with the width of
 * the rows.
 */
const LONGEST_KEY = 64;

const shortened = (key: string) =>
  key.length > LONGEST_KEY ? createHash('sha256').update(key).digest('binary') : key;

export const distinctRows: Operation = (options, context) => {
  const listed = options.get('column') ?? options.get('columns');
  return (table) => {
    const named = positionsOf(table.columns, listed);
    const positions = named.length > 0 ? named : [...table.columns.keys()];
    // A Set holds about 16 million entries at most, so the keys are spread over several.
    const seen = Array.from({ length: 16 }, () => new Set<string>());
    const setFor = (short: string) => seen[short.charCodeAt(short.length - 3) & 15] as Set<string>;
    const isKnown = (key: string) => setFor(shortened(key)).has(shortened(key));
    const twins = new TwinKeys(positions, options, context);
    const isFirst = (row: Row) => {
      const short = shortened(keyOf(row, positions));
      const set = setFor(short);
      if (set.size === set.add(short).size) return false;
      twins.note(row);
      return twins.passes(row, isKnown);
    };
    return mapBatches(table, table.columns, (rows) => rows.filter(isFirst));
  };
};

export const filterRows: Operation = (options, context) => {
  const query = options.need('query');
  const bind = compileQuery(query, query.text());
  const code = parseQuery(query.text()).query;
  const keeps = options.need('behavior').as(oneOf(['include', 'exclude'])) === 'include';
  return (table) => {
    const matches = bind(table.columns);
    const watch = new MismatchWatch(options, context, code);
    reportUnsetParameters(code, query, context);
    const stays = (row: Row) => {
      try {
        watch.start();
        const isKept = matches(row) === keeps;
        return watch.passes(row.origin) && isKept;
      } catch (error) {
        return query.rethrow(error, row.origin);
      }
    };
    return mapBatches(table, table.columns, (rows) => rows.filter(stays));
  };
};

export const sortRows: Operation = (options, context) => {
  const items = options.need('columns').items();
  const allDescend = options.isOn('descending');
  const descending = items.map((item) => allDescend || item.text().startsWith('-'));
  return (table) => {
    const positions = items.map((item) =>
      positionOf(table.columns, item, item.text().replace(/^[-+]/, '')),
    );
    return {
      columns: table.columns,
      async *rows() {
        const sorter = new RowSorter(context.spill, positions, descending);
        for await (const rows of table.rows()) for (const row of rows) sorter.add(row);
        yield* inBatches(sorter.sorted(), sizeOf);
      },
    };
  };
};

export const limitRows: Operation = (options) => {
  const count = options.need('count').integer(1);
  const offset = options.get('offset')?.integer() ?? 0;
  return (table) => {
    let passed = 0;
    // Rows past the limit are still read, so that `expect` on an earlier node checks every row.
    return mapBatches(table, table.columns, (rows) =>
      rows.filter(() => ++passed > offset && passed <= offset + count),
    );
  };
};

export const union: Operation = (options, context) => {
  options.need('sources');
  const fills = options.isOn('fill_missing_columns');
  return (first, others) => {
    const tables = [first, ...others];
    const all = concatTables(tables);
    const { columns } = all;
    const partial = columns.filter((name) => tables.some((table) => !table.columns.includes(name)));
    if (partial.length > 0 && !fills) {
      options.fail(
        say`not every source has the columns ${context.columns.list(partial)}.`,
        say`Rename them, or set fill_missing_columns: true.`,
      );
    }
    return withUniformNumberTypes(
      all,
      partial.map((name) => columns.indexOf(name)),
      context.spill,
    );
  };
};
