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

type Policy = 'expected' | 'warning' | 'error';

/** What a join's `unmatched` says of rows that find no match: for each side, or for those that are reported anyway. */
export type Policies = Record<Side['name'] | 'usual', Policy | undefined>;

export function policiesOf(join: Options): Policies {
  const policy = oneOf<Policy>(['expected', 'warning', 'error'], { warn: 'warning' });
  const given = join.get('unmatched');
  if (!given?.isMapping) return { usual: given?.as(policy), left: undefined, right: undefined };
  const [other] = given.children().filter(({ name }) => name !== 'left' && name !== 'right');
  other?.fail('unmatched has the keys left and right.');
  return {
    usual: undefined,
    left: given.get('left')?.as(policy),
    right: given.get('right')?.as(policy),
  };
}

const kindOf = (cell: Value) =>
  typeof cell === 'string' ? 'text' : numberOf(cell) === undefined ? typeName(cell) : 'a number';

/** Watches the keys of one join: refuses those that can never match, and reports the rows that do not. */
export class MatchCheck {
  /** For each key, the kinds of value on the side that is read first. */
  private readonly kinds: Set<string>[] = [];

  constructor(
    private readonly join: Options,
    private readonly policies: Policies,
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
    const isExpected = this.policyOf(side) === 'expected';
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
    const policy = this.policyOf(side);
    const hasKey = side.keys.every((position) => !isBlank(cellAt(row, position)));
    const hasFailed =
      (policy ? policy !== 'expected' : isLookup && hasKey) &&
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

  /** Whether the join asks for this side's rows to be reported, whatever they look like. */
  watches({ name }: Side): boolean {
    return (this.policies[name] ?? 'expected') !== 'expected';
  }

  /** For a row with several matches. Empty keys match each other, as in pandas. False if it must be left out. */
  multiplied({ keys }: Side, row: Row): boolean {
    if (!keys.every((position) => isBlank(cellAt(row, position)))) return true;
    const hasFailed = this.context.findings.ofRow(this.join, row.origin, BLANK_KEY);
    if (hasFailed) this.context.flow.change(this.join, 'had an empty key', -1, true);
    return !hasFailed;
  }

  private policyOf({ name }: Side): Policy | undefined {
    return this.policies[name] ?? this.policies.usual;
  }

  private report(side: Side, row: Row, outcome: string): boolean {
    const { name, table, keys } = side;
    const policy = this.policyOf(side);
    const values = keys.map((at) => `${table.columns[at]} ${shorten(repr(cellAt(row, at)), 60)}`);
    const problem: StepProblem = {
      rule: 'unmatched-row',
      summary: say`A row on the ${safe(name)} has no match, ${safe(outcome)}`,
      detail: joined(values, ', '),
      hint: HINT,
      level: policy === 'expected' ? undefined : policy,
    };
    return this.context.findings.ofRow(this.join, row.origin, problem);
  }
}

const BLANK_KEY = {
  rule: 'blank-key',
  summary: say`The row's key is empty, so it is joined to every row whose key is empty too`,
  hint: say`Remove the rows without a key from one side, with filter_rows.`,
} as const;

const NO_MATCH = 'had no match';
const NO_MATCH_ON_RIGHT = 'on the right had no match';
const HINT = say`Make the keys agree on both sides. To accept this, or to stop on it, give the join "unmatched: expected" or "unmatched: error".`;
