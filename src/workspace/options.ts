import type { Finding } from '../findings/finding.js';

/** Something worth telling that is not about one record. */
export interface Notice {
  level: 'debug' | 'info' | 'warning';
  message: string;
}

export interface Progress {
  /** Such as `Validating` or `Sending`. */
  activity: string;
  endpoint: string;
  /** Records so far in this activity, over all endpoints. */
  done: number;
  total: number | undefined;
  /** With `pool_size: auto`, the number of requests now allowed under way. */
  poolSize?: number;
}

export interface ConnectOptions {
  /** Stops the run. It then throws `InterruptedError`, with its state saved. */
  signal?: AbortSignal | undefined;
  /** Used for every request, in place of the built-in pool and its proxy and TLS settings. */
  fetch?: typeof globalThis.fetch | undefined;
  /** Drops what is cached about this API first. */
  wipe?: boolean | undefined;
  onNotice?: ((notice: Notice) => void) | undefined;
}

export interface RunOptions extends ConnectOptions {
  /** Endpoint names, in which `*` stands for any text. By default, all. */
  select?: readonly string[] | undefined;
  exclude?: readonly string[] | undefined;
  /** Keeps data values and the server's wording out of findings, results, notices, plans and errors. */
  redact?: boolean | undefined;
  /** Called for every finding, as it is made. */
  onFinding?: ((finding: Finding) => void) | undefined;
  onProgress?: ((progress: Progress) => void) | undefined;
}

/** One thing that a dry run would have done. */
export interface PlannedAction {
  action: 'send' | 'delete';
  endpoint: string;
  /** The natural key, in words. */
  key: string;
  file?: string | undefined;
  line?: number | undefined;
}

export interface DryRunOptions {
  /** Changes nothing, and tells `onPlanned` what would happen. */
  dryRun?: boolean | undefined;
  onPlanned?: ((action: PlannedAction) => void) | undefined;
}
