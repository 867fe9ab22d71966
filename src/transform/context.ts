import type { Config } from '../config/settings.js';
import { InterruptedError } from '../errors.js';
import { ProblemReporter } from '../findings/problem-reporter.js';
import { Tally } from '../findings/tally.js';
import type { Model } from '../model/types.js';
import { repr } from '../python/printing.js';
import { orRedacted, redactedText, say } from '../text/message.js';
import { shorten } from '../text/words.js';
import { Monitor } from '../workspace/monitor.js';
import type { RunOptions } from '../workspace/options.js';
import { ColumnNames } from './engine/column-names.js';
import { StepFindings } from './engine/findings.js';
import { Flow } from './engine/flow.js';
import { Headers } from './engine/headers.js';
import { defaultBudget, Spill } from './engine/spill.js';
import type { Preview, TransformContext } from './engine/table.js';
import type { Project } from './project/project.js';

export interface WatchOptions
  extends Pick<RunOptions, 'signal' | 'redact' | 'onNotice' | 'onProgress' | 'onFinding'> {
  /** Treats warnings as errors. */
  strict?: boolean | undefined;
  /** The levels of single rules, which win over those of the project. */
  rules?: Config['validate']['rules'] | undefined;
  /** Called with the rows that a `debug` setting or operation asks to see. */
  onDebug?: ((title: string, preview: Preview) => void) | undefined;
}

/** Sets up what a transform's parts share, and clears it away afterwards. */
export async function withContext<T>(
  project: Project,
  options: WatchOptions,
  work: (context: TransformContext) => Promise<T>,
  model?: Model,
): Promise<T> {
  const spill = new Spill(project.settings.spillSize ?? defaultBudget(), project.settings.tmpDir);
  const { redact, signal, onDebug } = options;
  const columns = new ColumnNames(project.root.entry, project.templates.words);
  const withoutData = (preview: Preview): Preview => ({
    columns: preview.columns.map((name) => redactedText(columns.one(name))),
    rows: [],
  });
  const tally = new Tally('transform', options, model);
  const levels = { ...project.settings.rules, ...options.rules };
  const findings = new StepFindings(tally, new ProblemReporter(tally, levels, options.strict));
  const closers: (() => unknown)[] = [() => spill.close()];
  try {
    return await work({
      project,
      spill,
      signal,
      columns,
      findings,
      flow: new Flow(),
      headers: new Headers(findings, columns),
      absentSources: new Set(),
      monitor: new Monitor(options),
      atEnd: (close) => closers.push(close),
      debug: (title, preview) =>
        onDebug?.(
          redact ? redactedText(title) : String(title),
          redact ? withoutData(preview) : preview,
        ),
      quote: (value) => orRedacted(shorten(repr(value), 60), say`a value`),
    });
  } catch (error) {
    // Stopping breaks connections, and those failures are not the news.
    throw signal?.aborted ? new InterruptedError() : spill.explain(columns.explain(error));
  } finally {
    for (const close of closers) await close();
  }
}
