import { oneOf } from '../../config/kinds.js';
import { repr } from '../../python/printing.js';
import { numberOf, typeName, type Value } from '../../python/values.js';
import { joined, safe, say } from '../../text/message.js';
import { shorten } from '../../text/words.js';
import { isBlank } from '../engine/columns.js';
import type { StepProblem } from '../engine/findings.js';
import type { Row } from '../engine/row.js';
import { cellAt, type Table, type TransformContext } from '../engine/table.js';
import type { Options } from '../project/options.js';

export interface Side {
  name: 'left' | 'right';
  table: Table;
  keys: number[];
}

/** What a join's `unmatched` says of rows that find no match. */
export type Policy = 'expected' | 'warning' | 'error' | undefined;

export function policyOf(join: Options): Policy {
  return join.get('unmatched')?.as(oneOf(['expected', 'warning', 'error'], { warn: 'warning' }));
}

const kindOf = (cell: Value) =>
  typeof cell === 'string' ? 'text' : numberOf(cell) === undefined ? typeName(cell) : 'a number';

/** Watches the keys of one join: refuses those that can never match, and reports the rows that do not. */
export class MatchCheck {
  /** For each key, the kinds of value on the side that is read first. */
  private readonly kinds: Set<string>[] = [];

  constructor(
    private readonly join: Options,
    private readonly policy: Policy,
    private readonly context: TransformContext,
  ) {}

  noteKinds({ keys }: Side, row: Row): void {
    for (const [index, position] of keys.entries()) {
      const cell = cellAt(row, position);
      this.kinds[index] ??= new Set();
      if (!isBlank(cell)) this.kinds[index].add(kindOf(cell));
    }
  }

  /** Stops the run if an unmatched row's key is of a kind that the other side does not have at all. */
  ensureComparable({ name, table, keys }: Side, row: Row): void {
    for (const [index, position] of keys.entries()) {
      const cell = cellAt(row, position);
      const kinds = this.kinds[index] ?? new Set();
      // A word such as K among numbers is merely unmatched.
      const isWord = typeof cell === 'string' && !/^\s*[-+]?\d/.test(cell);
      if (isBlank(cell) || isWord || kinds.size === 0 || kinds.has(kindOf(cell))) continue;
      const column = this.context.columns.one(table.columns[position] ?? '');
      this.join.reject(
        row.origin,
        say`the key ${column} is ${safe(kindOf(cell))} on the ${safe(name)} and ${safe([...kinds].join(' or '))} on the other side, so it can match nothing.`,
        say`Before the join, make both text with modify_columns and the template {{ value }}, or {{ value | int }} where 7 has become 7.0.`,
      );
    }
  }

  /** For a row that the join leaves out. */
  dropped(side: Side, row: Row): void {
    const isExpected = this.policy === 'expected';
    if (!isExpected) this.report(side, row, 'so the join leaves it out');
    const { flow } = this.context;
    if (side.name === 'left') flow.change(this.join, NO_MATCH, -1, !isExpected);
    else flow.note(this.join, NO_MATCH_ON_RIGHT, 1, !isExpected);
  }

  /**
   * For a row that the join keeps, with the other side's columns empty. False if it must go after
   * all. Unless the join has a policy, only a failed lookup is reported, and an empty key is none.
   */
  kept(side: Side, row: Row, isLookup: boolean): boolean {
    const { flow } = this.context;
    const hasKey = side.keys.every((position) => !isBlank(cellAt(row, position)));
    const hasFailed =
      (this.policy ? this.policy !== 'expected' : isLookup && hasKey) &&
      this.report(side, row, "so the other side's columns are empty");
    if (side.name === 'right')
      flow.change(this.join, 'added from the right, with no match', hasFailed ? 0 : 1);
    else if (hasFailed) flow.change(this.join, NO_MATCH, -1, true);
    else flow.note(this.join, 'kept with no match', 1);
    return !hasFailed;
  }

  /** For the rows of the side that serves as a lookup table, which need not all be used. */
  unused({ name }: Side, rows: number): void {
    const { flow } = this.context;
    if (name === 'left') flow.change(this.join, NO_MATCH, -rows);
    else flow.note(this.join, NO_MATCH_ON_RIGHT, rows);
  }

  private report({ name, table, keys }: Side, row: Row, outcome: string): boolean {
    const values = keys.map((at) => `${table.columns[at]} ${shorten(repr(cellAt(row, at)), 60)}`);
    const problem: StepProblem = {
      rule: 'unmatched-row',
      summary: say`A row on the ${safe(name)} has no match, ${safe(outcome)}`,
      detail: joined(values, ', '),
      hint: HINT,
      level: this.policy === 'error' || this.policy === 'warning' ? this.policy : undefined,
    };
    return this.context.findings.ofRow(this.join, row.origin, problem);
  }
}

/** The keys of the looked-up side that have been matched. */
export class MatchedKeys {
  /** The rows of that side that have these keys. */
  rowCount = 0;
  /** A Set holds about 16 million entries at most, so the keys are spread over several. */
  private readonly keys = Array.from({ length: 16 }, () => new Set<string>());
  private wasRepeated = false;
  private hadSeveral = false;

  add(key: string, matches: number): void {
    const keys = this.setFor(key);
    if (keys.size === keys.add(key).size) this.wasRepeated = true;
    else this.rowCount += matches;
    this.hadSeveral ||= matches > 1;
  }

  has(key: string): boolean {
    return this.setFor(key).has(key);
  }

  /** No key was looked up twice, and some found several rows. */
  get isOneToMany(): boolean {
    return this.hadSeveral && !this.wasRepeated;
  }

  private setFor(key: string): Set<string> {
    return this.keys[key.charCodeAt(key.length - 3) & 15] as Set<string>;
  }
}

const NO_MATCH = 'had no match';
const NO_MATCH_ON_RIGHT = 'on the right had no match';
const HINT = say`Make the keys agree on both sides. To accept this, or to stop on it, give the join "unmatched: expected" or "unmatched: error".`;
