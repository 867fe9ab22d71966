import { oneOf } from '../../config/kinds.js';
import { NAN, type Value } from '../../python/values.js';
import { isWholeNumber, withUniformNumberTypes } from '../engine/columns.js';
import { keyOf } from '../engine/keys.js';
import type { Row } from '../engine/row.js';
import { RowIndex } from '../engine/row-index.js';
import { RowSorter, withoutFirstCell } from '../engine/row-sorter.js';
import { type Spill, sizeOf } from '../engine/spill.js';
import {
  cellAt,
  isFullBatch,
  keepColumns,
  type Operation,
  positionsOf,
  renamed,
  type Table,
} from '../engine/table.js';
import type { Options } from '../project/options.js';
import { MatchCheck, policiesOf, type Side } from './join-matches.js';

const JOIN_TYPES = ['inner', 'left', 'right', 'outer'] as const;
type JoinType = (typeof JOIN_TYPES)[number];

/** Notes which columns of a side have only whole numbers, which a missing value would turn to floats. */
class WholeNumberColumns {
  private found: number[] | undefined;

  get positions(): number[] {
    return this.found ?? [];
  }

  note(rows: Row[]): void {
    for (const { cells } of rows) {
      if (this.found?.length === 0) return;
      this.found = (this.found ?? [...cells.keys()]).filter((at) =>
        isWholeNumber(cells[at] as Value),
      );
    }
  }
}

export const join: Operation = (options, context) => {
  options.need('sources');
  const type = options.need('join_type').as(oneOf(JOIN_TYPES));
  const policies = policiesOf(options);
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
        new MatchCheck(options, policies, context),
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
  private readonly wholeNumbers = {
    left: new WholeNumberColumns(),
    right: new WholeNumberColumns(),
  };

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
    const [streamed, indexed] =
      type === 'right' ? [this.right, this.left] : [this.left, this.right];
    const index = await this.indexOf(indexed);
    const sorted = type === 'outer' ? await this.outer(index) : undefined;
    const rows = () =>
      sorted ? withoutFirstCell(sorted) : this.stream(streamed, index, type !== 'inner');

    const width = this.left.table.columns.length;
    const fromLeft = type === 'right' || type === 'outer' ? this.wholeNumbers.left.positions : [];
    const fromRight = this.fromRight.flatMap((position, at) =>
      (type === 'left' || type === 'outer') && this.wholeNumbers.right.positions.includes(position)
        ? width + at
        : [],
    );
    return withUniformNumberTypes(
      { columns: this.columns, rows },
      [...fromLeft, ...fromRight],
      this.spill,
    );
  }

  private async indexOf(side: Side): Promise<RowIndex> {
    const index = new RowIndex(this.spill, side.keys);
    for await (const rows of side.table.rows()) {
      this.wholeNumbers[side.name].note(rows);
      for (const row of rows) this.check.noteKinds(side, row);
      index.add(rows);
    }
    return index;
  }

  /** Reads one side row by row, and looks each up in the other. */
  private async *stream(side: Side, index: RowIndex, keepsAll: boolean): AsyncGenerator<Row[]> {
    const { check } = this;
    const isLeft = side === this.left;
    const indexed = isLeft ? this.right : this.left;
    for await (const rows of side.table.rows()) {
      let joined: Row[] = [];
      let bytes = 0;
      const matchesOf = index.lookUp(rows, side.keys);
      for (let at = 0; at < rows.length; at++) {
        const row = rows[at] as Row;
        const matches = matchesOf(at);
        if (matches.length > 1 && !check.multiplied(side, row)) continue;
        for (const match of matches) {
          const combined = isLeft ? this.combine(row, match) : this.combine(match, row);
          bytes += sizeOf(combined);
          if (!isFullBatch(joined.push(combined), bytes)) continue;
          yield joined;
          [joined, bytes] = [[], 0];
        }
        if (matches.length > 0) continue;
        check.ensureComparable(side, row);
        if (!keepsAll) check.dropped(side, row);
        else if (check.kept(side, row, index.rowCount > 0))
          joined.push(isLeft ? this.combine(row, undefined) : this.combine(undefined, row));
      }
      yield joined;
    }
    this.accountFor(indexed, index, side);
    index.close();
  }

  /**
   * The side that is looked up is usually a lookup table, which need not be used whole. It is taken
   * for data if it has more columns than the other side, or the many of a join of one to many.
   */
  private accountFor(side: Side, index: RowIndex, other: Side): void {
    const unmatched = index.rowCount - index.matchedCount;
    const isData = index.isOneToMany || side.table.columns.length > other.table.columns.length;
    // Where nothing matched, the other side's rows have been reported already.
    if (unmatched > 0 && ((isData && index.matchedCount > 0) || this.check.watches(side)))
      for (const row of index.unmatched()) this.check.dropped(side, row);
    else this.check.unused(side, unmatched);
  }

  /** Each joined row starts with its key, to be sorted by. */
  private async outer(index: RowIndex): Promise<RowSorter> {
    const { check, left, right } = this;
    const sorter = new RowSorter(this.spill, [0]);
    const add = (key: string, { cells, origin }: Row) =>
      sorter.add({ cells: [key, ...cells], origin });
    for await (const rows of left.table.rows()) {
      this.wholeNumbers.left.note(rows);
      const matchesOf = index.lookUp(rows, left.keys);
      for (const [at, row] of rows.entries()) {
        const key = keyOf(row, left.keys);
        const matches = matchesOf(at);
        if (matches.length > 1 && !check.multiplied(left, row)) continue;
        for (const match of matches) add(key, this.combine(row, match));
        if (matches.length > 0) continue;
        check.ensureComparable(left, row);
        if (check.kept(left, row, false)) add(key, this.combine(row, undefined));
      }
    }
    for (const row of index.unmatched())
      if (check.kept(right, row, false)) add(keyOf(row, right.keys), this.combine(undefined, row));
    index.close();
    return sorter;
  }

  private combine(left: Row | undefined, right: Row | undefined): Row {
    const { fromRight } = this;
    const width = this.left.table.columns.length;
    const cells: Value[] = Array(width + fromRight.length);
    for (let at = 0; at < width; at++)
      cells[at] = left ? cellAt(left, at) : cellOrMissing(right, this.sharedKeys.get(at));
    for (let at = 0; at < fromRight.length; at++)
      cells[width + at] = cellOrMissing(right, fromRight[at]);
    return { cells, origin: (left ?? right)?.origin ?? '' };
  }
}

function cellOrMissing(row: Row | undefined, position: number | undefined): Value {
  return row && position !== undefined ? cellAt(row, position) : NAN;
}
