import { InterruptedError } from '../errors.js';
import { LEFT_OUT, redactedResult } from '../findings/redact.js';
import type { RunResult } from '../findings/result.js';
import { redactedText, type Wording } from '../text/message.js';
import type { DryRunOptions, Notice, PlannedAction, RunOptions } from './options.js';

const PROGRESS_GAP_MS = 100;

/**
 * Passes a run's notices and progress to its caller, redacted on request, and checks the caller's
 * abort signal.
 */
export class Monitor {
  private readonly warned = new Set<string>();
  private activity = '';
  private done = 0;
  private total: number | undefined;
  private reportedAt = 0;

  constructor(
    private readonly options: RunOptions & DryRunOptions,
    private readonly poolSize?: () => number | undefined,
  ) {}

  notice(level: Notice['level'], wording: Wording): void {
    const message = this.options.redact ? redactedText(wording, LEFT_OUT) : String(wording);
    this.options.onNotice?.({ level, message });
  }

  /** Gives each warning once, however many passes come across it. */
  warn(message: Wording): void {
    if (!this.warned.has(String(message))) this.notice('warning', message);
    this.warned.add(String(message));
  }

  plan(action: PlannedAction): void {
    this.options.onPlanned?.(this.options.redact ? { ...action, key: '' } : action);
  }

  /** A result as the caller may see it. */
  shown(result: RunResult): RunResult {
    return this.options.redact ? redactedResult(result) : result;
  }

  begin(activity: string, total?: number): void {
    this.activity = activity;
    this.total = total;
    this.done = 0;
    this.reportedAt = 0;
  }

  advance(endpoint: string, records: number): void {
    this.done += records;
    const { activity, done, total } = this;
    const now = Date.now();
    if (now - this.reportedAt < PROGRESS_GAP_MS && done !== total) return;
    this.reportedAt = now;
    const poolSize = this.poolSize?.();
    this.options.onProgress?.({ activity, endpoint, done, total, ...(poolSize && { poolSize }) });
  }

  throwIfStopped(): void {
    if (this.options.signal?.aborted) throw new InterruptedError();
  }
}
