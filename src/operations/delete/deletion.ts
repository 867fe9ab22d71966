import type { Problem } from '../../findings/finding.js';
import { guardRefusal } from '../../findings/redact.js';
import type { Operation, RunResult } from '../../findings/result.js';
import { Tally } from '../../findings/tally.js';
import type { Ledger } from '../../state/ledger.js';
import { redactedText, safe, say } from '../../text/message.js';
import { formatCount, plural } from '../../text/words.js';
import type { Connection } from '../../workspace/connect.js';
import type { DryRunOptions, RunOptions } from '../../workspace/options.js';
import { writeBackup } from './backup.js';
import { DeleteList } from './delete-list.js';
import { RowDeleter } from './row-deleter.js';

/** What is about to be deleted, and where. */
export interface DeletePlan {
  url: string;
  total: number;
  endpoints: { endpoint: string; count: number }[];
  /** Reasons to doubt these deletes, such as rows that a join of the same run left unmatched. */
  warnings?: string[];
}

export interface GateOptions extends RunOptions, DryRunOptions {
  /** Asked before the first delete. Without it, nothing is deleted unless `force_delete` is set. */
  confirm?: ((plan: DeletePlan) => boolean | Promise<boolean>) | undefined;
  /**
   * Saves each record in a new data folder under this path before deleting it. By default
   * `backup_dir`.
   */
  backup?: string | undefined;
}

export interface LimitOptions {
  /** Refuses a job of more records than this. */
  maxDelete?: number | undefined;
}

export type GuardRefusal = NonNullable<RunResult['refusal']>;

/** The one gate that every delete passes: the dry run, the limit, the confirmation, the backup. */
export class Deletion {
  readonly tally: Tally;
  readonly list: DeleteList;
  refusal: GuardRefusal | undefined;
  private readonly backupParent: string | undefined;
  private backup: string | undefined;
  private readonly warnings: string[] = [];

  constructor(
    private readonly connection: Connection,
    operation: Operation,
    private readonly options: GateOptions,
  ) {
    this.backupParent = options.backup ?? connection.config.backup_dir;
    this.tally = new Tally(operation, options, connection.model);
    this.list = new DeleteList(this.tally, !!this.backupParent);
  }

  result(): RunResult {
    const { refusal, backup } = this;
    return { ...this.tally.result(), ...(refusal && { refusal }), ...(backup && { backup }) };
  }

  /** Gives a reason to doubt an endpoint's deletes, both in the result and before they are confirmed. */
  warn(endpoint: string, problem: Problem): void {
    this.tally.report(endpoint, {}, problem);
    const text = this.options.redact ? redactedText(problem.summary) : problem.message;
    this.warnings.push(`${endpoint}: ${text}`);
  }

  /**
   * Deletes the listed rows, and returns the keys of those that could not be deleted. Returns
   * undefined after a dry run, a refusal by the guard, or no confirmation.
   */
  async carryOut(
    ledger: Ledger,
    guard: (plan: DeletePlan) => GuardRefusal | undefined,
  ): Promise<Set<string> | undefined> {
    const { connection, options, list } = this;
    const endpoints = list
      .resources()
      .map((resource) => ({ endpoint: resource.name, count: list.countOf(resource) }));
    const total = endpoints.reduce((sum, { count }) => sum + count, 0);
    const { warnings } = this;
    const plan = {
      url: connection.identity.url,
      total,
      endpoints,
      ...(warnings.length > 0 && { warnings }),
    };
    this.refusal = guard(plan);
    if (options.dryRun) this.reportDryRun();
    if (options.dryRun || this.refusal) return undefined;

    const isAllowed =
      total === 0 || (await (options.confirm?.(plan) ?? connection.config.force_delete));
    connection.monitor.throwIfStopped();
    if (!isAllowed) {
      this.refusal = NOT_CONFIRMED;
      return undefined;
    }
    if (this.backupParent && total > 0) this.backup = writeBackup(this.backupParent, list);
    connection.monitor.begin('Deleting', total);
    const deleter = new RowDeleter(connection, ledger, this.tally, list);
    await deleter.run();
    return new Set([...deleter.failedKeys, ...list.keysWithoutBackup]);
  }

  private reportDryRun(): void {
    for (const resource of this.list.resources()) {
      for (const { items } of this.list.batchesOf(resource)) {
        for (const { label, file, line } of items) {
          this.connection.monitor.plan({
            action: 'delete',
            endpoint: resource.name,
            key: label,
            file,
            line,
          });
          this.tally.settle(resource.name, 'succeeded');
        }
      }
    }
  }
}

const NOT_CONFIRMED = guardRefusal(
  say`Nothing was deleted, because it was not confirmed.`,
  say`Answer "yes", or pass --yes, or set force_delete.`,
);

export function overLimit(
  { total }: DeletePlan,
  limit: number | undefined,
): GuardRefusal | undefined {
  if (limit === undefined || total <= limit) return undefined;
  return guardRefusal(
    say`Nothing was deleted: ${safe(plural(total, 'record'))} would go, and the limit is ${safe(formatCount(limit))}.`,
    say`Look at them with --dry-run. If they should go, raise --max-delete.`,
  );
}
