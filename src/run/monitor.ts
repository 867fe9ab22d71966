import { InterruptedError } from '../errors.js';
import type { Notice, RunOptions } from './options.js';

const PROGRESS_GAP_MS = 100;

/** A run's line to its caller: notices and progress out, the signal to stop in. */
export class Monitor {
  private readonly warned = new Set<string>();
  private activity = '';
  private done = 0;
  private total: number | undefined;
  private reportedAt = 0;

  constructor(private readonly options: RunOptions) {}

  notice(level: Notice['level'], message: string): void {
    this.options.onNotice?.({ level, message });
  }

  /** Says each thing once, however many passes come across it. */
  warn(message: string): void {
    if (!this.warned.has(message)) this.notice('warning', message);
    this.warned.add(message);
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
    this.options.onProgress?.({ activity, endpoint, done, total });
  }

  throwIfStopped(): void {
    if (this.options.signal?.aborted) throw new InterruptedError();
  }
}
