import { oneOf } from '../../config/kinds.js';
import { NAN, type Value } from '../../python/values.js';
import { isWholeNumber, withUniformNumberTypes } from '../engine/columns.js';
import { keyOf } from '../engine/keys.js';
import type { Row } from '../engine/row.js';
import { RowGroups } from '../engine/row-groups.js';
import type { Spill } from '../engine/spill.js';
import {
  cellAt,
  inBatches,
  keepColumns,
  type Operation,
  positionsOf,
  renamed,
  type Table,
} from '../engine/table.js';
import type { Options } from '../project/options.js';

const JOIN_TYPES = ['inner', 'left', 'right', 'outer'] as const;
type JoinType = (typeof JOIN_TYPES)[number];

interface Side {
  table: Table;
  keys: number[];
}

/** A side of the join that has been read in full and grouped by key. */
interface BufferedSide {
  groups: RowGroups;
  /** Its columns that have only whole numbers, which a missing value would turn to floats. */
  wholeNumbers: number[];
}

export const join: Operation = (options, context) => {
  options.need('sources');
  const type = options.need('join_type').as(oneOf(JOIN_TYPES));
  const [left, right] = [sideOptions(options, 'left'), sideOptions(options, 'right')];
  if (left.keys.items().length !== right.keys.items().length)
    options.fail('the two sides must have the same number of keys.');
  return async (first, others) => {
    let table = left.narrow(first);
    for (const other of others.map(right.narrow)) {
      const pair = new Join(
        { table, keys: positionsOf(table.columns, left.keys) },
        { table: other, keys: positionsOf(other.columns, right.keys) },
        context.spill,
      );
      const joined = await pair.as(type);
      table = renamed(joined, joined.columns, options);
    }
    return table;
  };
};

function sideOptions(options: Options, side: string) {
  const keys = options.get(`${side}_key`) ?? options.need(`${side}_keys`);
  const keep = options.get(`${side}_keep_columns`);
  const drop = options.get(`${side}_drop_columns`);
  const dropped = drop?.texts() ?? [];
  if (keys.texts().some((key) => dropped.includes(key)))
    drop?.fail('a key of the join cannot be dropped.');
  const narrow = (table: Table): Table => {
    if (!keep?.items().length)
      return drop
        ? keepColumns(
            table,
            table.columns.filter((name) => !dropped.includes(name)),
          )
        : table;
    const kept = [...positionsOf(table.columns, keys), ...positionsOf(table.columns, keep)];
    return keepColumns(
      table,
      table.columns.filter((_, position) => kept.includes(position)),
    );
  };
  return { keys, narrow };
}

/**
 * Joins two tables in the row order of pandas 2.2: the left table's, the right's for a right join,
 * or by key for an outer join.
 */
class Join {
  private readonly columns: string[];
  /**
   * Keys with the same name on both sides, which become one column. Maps the left position to the
   * right.
   */
  private readonly sharedKeys = new Map<number, number>();
  private readonly fromRight: number[];

  constructor(
    private readonly left: Side,
    private readonly right: Side,
    private readonly spill: Spill,
  ) {
    const [leftNames, rightNames] = [left.table.columns, right.table.columns];
    for (const [at, key] of left.keys.entries()) {
      const other = right.keys[at] ?? -1;
      if (leftNames[key] === rightNames[other]) this.sharedKeys.set(key, other);
    }
    this.fromRight = [...rightNames.keys()].filter(
      (position) => ![...this.sharedKeys.values()].includes(position),
    );
    const added = rightNames.filter((_, position) => this.fromRight.includes(position));
    this.columns = [
      ...leftNames.map((name) => (added.includes(name) ? `${name}_x` : name)),
      ...added.map((name) => (leftNames.includes(name) ? `${name}_y` : name)),
    ];
  }

  async as(type: JoinType): Promise<Table> {
    const left = type === 'right' || type === 'outer' ? await this.buffer(this.left) : undefined;
    const right = type === 'right' ? undefined : await this.buffer(this.right);
    const rows = () => {
      if (left && right) return this.outer(left.groups, right.groups);
      if (left)
        return this.stream(this.right, left.groups, true, (row, match) => this.combine(match, row));
      return this.stream(this.left, (right as BufferedSide).groups, type === 'left', (row, match) =>
        this.combine(row, match),
      );
    };
    const width = this.left.table.columns.length;
    const fromRight = this.fromRight.flatMap((position, at) =>
      type !== 'inner' && right?.wholeNumbers.includes(position) ? width + at : [],
    );
    return withUniformNumberTypes(
      { columns: this.columns, rows },
      [...(left?.wholeNumbers ?? []), ...fromRight],
      this.spill,
    );
  }

  private async buffer({ table, keys }: Side): Promise<BufferedSide> {
    const groups = new RowGroups(this.spill);
    let wholeNumbers: number[] | undefined;
    for await (const rows of table.rows()) {
      for (const row of rows) {
        wholeNumbers = (wholeNumbers ?? [...table.columns.keys()]).filter((position) =>
          isWholeNumber(cellAt(row, position)),
        );
        groups.add(keyOf(row, keys), row);
      }
    }
    return { groups, wholeNumbers: wholeNumbers ?? [] };
  }

  private async *stream(
    { table, keys }: Side,
    groups: RowGroups,
    keepsAll: boolean,
    combine: (row: Row, match?: Row) => Row,
  ): AsyncGenerator<Row[]> {
    function* joined(rows: Row[]): Generator<Row> {
      for (const row of rows) {
        const matches = groups.get(keyOf(row, keys));
        if (matches.length === 0 && keepsAll) yield combine(row);
        for (const match of matches) yield combine(row, match);
      }
    }
    for await (const rows of table.rows()) yield* inBatches(joined(rows));
    groups.close();
  }

  private *outer(left: RowGroups, right: RowGroups): Generator<Row[]> {
    const all = new RowGroups(this.spill);
    for (const [key, row] of left.sorted()) {
      const matches = right.get(key);
      for (const match of matches.length > 0 ? matches : [undefined])
        all.add(key, this.combine(row, match));
    }
    for (const [key, row] of right.sorted())
      if (left.get(key).length === 0) all.add(key, this.combine(undefined, row));
    left.close();
    right.close();
    yield* all.drain();
  }

  private combine(left: Row | undefined, right: Row | undefined): Row {
    const rightCell = (position: number | undefined): Value =>
      right && position !== undefined ? cellAt(right, position) : NAN;
    const cells =
      left?.cells ??
      this.left.table.columns.map((_, position) => rightCell(this.sharedKeys.get(position)));
    return {
      cells: cells.concat(this.fromRight.map(rightCell)),
      origin: (left ?? right)?.origin ?? '',
    };
  }
}
