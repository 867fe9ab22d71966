import type { FlowStep, RowChange } from '../../findings/result.js';
import type { Node } from '../project/graph.js';
import type { Options } from '../project/options.js';

/** Why an operation changes the number of rows, where it gives no reason of its own. */
const USUAL_REASONS: Record<string, string> = {
  filter_rows: 'filtered out',
  distinct_rows: 'repeated an earlier row',
  limit_rows: 'beyond the limit',
  group_by: 'merged into groups',
  pivot: 'merged into groups',
  destination: 'merged by natural key',
  flatten: 'added, one for each item',
  melt: 'reshaped, one for each column',
  union: 'added from other nodes',
  join: 'added, for keys with several matches',
  handler: 'added or left out by the handler',
};

export const FAILED = 'failed';

interface Account {
  rowsOut: number | undefined;
  changes: Map<string, RowChange>;
  notes: Map<string, RowChange>;
}

/** Accounts for the rows of each step: how many came in, how many went out, and why those differ. */
export class Flow {
  private readonly accounts = new Map<Options, Account>();

  finish(step: Options, rowsOut: number): void {
    this.accountOf(step).rowsOut = rowsOut;
  }

  /** `rows` is below zero for rows that the step leaves out. */
  change(step: Options, reason: string, rows: number, isLoss = false): void {
    add(this.accountOf(step).changes, { reason, rows, isLoss });
  }

  /** For rows that are worth knowing about, and do not change the count. */
  note(step: Options, reason: string, rows: number, isLoss = false): void {
    add(this.accountOf(step).notes, { reason, rows, isLoss });
  }

  /** `nodes` must list inputs first. */
  stepsOf(nodes: Node[], rowCounts: Readonly<Record<string, number>>): FlowStep[] {
    return nodes.flatMap((node) => {
      const inputs = node.inputs.map(({ id }) => id);
      const first = inputs.splice(0, node.options.get('source')?.items().length ?? 0);
      let rowsIn = node.kind === 'sources' ? undefined : sum(first.map((id) => rowCounts[id] ?? 0));
      const steps = node.operations.length > 0 ? node.operations : [node.options];
      return steps.flatMap((options, index) => {
        const others = inputs.splice(
          0,
          index < node.operations.length ? (options.get('sources')?.items().length ?? 0) : 0,
        );
        const counts = this.countsOf(options, stepName(node, options), rowsIn);
        if (!counts) return [];
        rowsIn = counts.rowsOut;
        const entering = [...(index === 0 ? first : []), ...others];
        const place = options.entry.origin;
        return { node: node.id, step: stepName(node, options), place, inputs: entering, ...counts };
      });
    });
  }

  /** Undefined for a step that did not run to its end. A source has no `given` count. */
  private countsOf(step: Options, name: string, given: number | undefined) {
    const { rowsOut, ...account } = this.accountOf(step);
    if (rowsOut === undefined) return undefined;
    const explained = sum([...account.changes.values()].map(({ rows }) => rows));
    const rowsIn = given ?? rowsOut - explained;
    const reason = USUAL_REASONS[name] ?? FAILED;
    const rest = { reason, rows: rowsOut - rowsIn - explained, isLoss: reason === FAILED };
    const changes = [...account.changes.values(), rest].filter(({ rows }) => rows !== 0);
    const notes = [...account.notes.values()].filter(({ rows }) => rows > 0);
    return { rowsIn, rowsOut, changes, notes };
  }

  private accountOf(step: Options): Account {
    const account = this.accounts.get(step) ?? {
      rowsOut: undefined,
      changes: new Map(),
      notes: new Map(),
    };
    this.accounts.set(step, account);
    return account;
  }
}

function add(byReason: Map<string, RowChange>, change: RowChange): void {
  byReason.set(change.reason, {
    ...change,
    rows: change.rows + (byReason.get(change.reason)?.rows ?? 0),
  });
}

/** A transformation without operations only passes its rows on. */
function stepName({ kind, options }: Node, step: Options): string {
  if (step !== options) return step.get('operation')?.text() ?? 'handler';
  return { sources: 'source', transformations: 'copy', destinations: 'destination' }[kind];
}

const sum = (numbers: number[]) => numbers.reduce((total, each) => total + each, 0);
