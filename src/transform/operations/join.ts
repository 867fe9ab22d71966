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
import { MatchCheck, MatchedKeys, policyOf, type Side } from './join-matches.js';

const JOIN_TYPES = ['inner', 'left', 'right', 'outer'] as const;
type JoinType = (typeof JOIN_TYPES)[number];

/** A side of the join that has been read in full and grouped by key. */
interface BufferedSide {
  groups: RowGroups;
  /** Its columns that have only whole numbers, which a missing value would turn to floats. */
  wholeNumbers: number[];
  rowCount: number;
}

export const join: Operation = (options, context) => {
  options.need('sources');
  const type = options.need('join_type').as(oneOf(JOIN_TYPES));
  const policy = policyOf(options);
  const [left, right] = [sideOptions(options, 'left'), sideOptions(options, 'right')];
  if (left.keys.items().length !== right.keys.items().length)
    options.fail('the two sides must have the same number of keys.');
  return async (first, others) => {
    let table = left.narrow(first);
    for (const other of others.map(right.narrow)) {
      const pair = new Join(
        { name: 'left', table, keys: positionsOf(table.columns, left.keys) },
        { name: 'right', table: other, keys: positionsOf(other.columns, right.keys) },
        context.spill,
        new MatchCheck(options, policy, context),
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
    private readonly check: MatchCheck,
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
    const right = type === 'right' ? undefined : await this.buffer(this.right, true);
    const left =
      type === 'right' || type === 'outer' ? await this.buffer(this.left, !right) : undefined;
    const rows = () => {
      if (left && right) return this.outer(left.groups, right.groups);
      return left
        ? this.stream(this.right, left, true)
        : this.stream(this.left, right as BufferedSide, type === 'left');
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

  private async buffer(side: Side, notesKinds: boolean): Promise<BufferedSide> {
    const { table, keys } = side;
    const groups = new RowGroups(this.spill);
    let wholeNumbers: number[] | undefined;
    let rowCount = 0;
    for await (const rows of table.rows()) {
      rowCount += rows.length;
      for (const row of rows) {
        wholeNumbers = (wholeNumbers ?? [...table.columns.keys()]).filter((position) =>
          isWholeNumber(cellAt(row, position)),
        );
        if (notesKinds) this.check.noteKinds(side, row);
        groups.add(keyOf(row, keys), row);
      }
    }
    return { groups, wholeNumbers: wholeNumbers ?? [], rowCount };
  }

  /** Reads one side row by row, and looks each up in the other. */
  private async *stream(side: Side, other: BufferedSide, keepsAll: boolean): AsyncGenerator<Row[]> {
    const { check } = this;
    const combine = (row: Row, match?: Row) =>
      side === this.left ? this.combine(row, match) : this.combine(match, row);
    const matched = new MatchedKeys();
    function* joined(rows: Row[]): Generator<Row> {
      for (const row of rows) {
        const key = keyOf(row, side.keys);
        const matches = other.groups.get(key);
        for (const match of matches) yield combine(row, match);
        if (matches.length > 0) {
          matched.add(key, matches.length);
          continue;
        }
        check.ensureComparable(side, row);
        if (!keepsAll) check.dropped(side, row);
        else if (check.kept(side, row, other.rowCount > 0)) yield combine(row);
      }
    }
    for await (const rows of side.table.rows()) yield* inBatches(joined(rows));
    this.accountFor(side === this.left ? this.right : this.left, other, matched, keepsAll);
    other.groups.close();
  }

  /** The side that is looked up is usually a lookup table. In an inner join of one to many, it is the data. */
  private accountFor(
    side: Side,
    { groups, rowCount }: BufferedSide,
    matched: MatchedKeys,
    isLookup: boolean,
  ): void {
    const unmatched = rowCount - matched.rowCount;
    if (isLookup || !matched.isOneToMany || unmatched === 0) {
      this.check.unused(side, unmatched);
      return;
    }
    for (const [key, row] of groups.sorted()) if (!matched.has(key)) this.check.dropped(side, row);
  }

  private *outer(left: RowGroups, right: RowGroups): Generator<Row[]> {
    const { check } = this;
    const all = new RowGroups(this.spill);
    for (const [key, row] of left.sorted()) {
      const matches = right.get(key);
      for (const match of matches) all.add(key, this.combine(row, match));
      if (matches.length > 0) continue;
      check.ensureComparable(this.left, row);
      if (check.kept(this.left, row, false)) all.add(key, this.combine(row, undefined));
    }
    for (const [key, row] of right.sorted()) {
      if (left.get(key).length === 0 && check.kept(this.right, row, false))
        all.add(key, this.combine(undefined, row));
    }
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
