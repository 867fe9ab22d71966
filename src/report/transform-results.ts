import type { RunResult } from '../findings/result.js';
import {
  causeEntriesOf,
  flowOf,
  type RunFacts,
  resourcesOf,
  resultsText,
  totalsOf,
  warningsOutside,
} from './results-file.js';

/** Each is undefined if the project could not be read. */
interface ProjectFacts {
  folder: string | undefined;
  file: string | undefined;
  outputDir: string | undefined;
}

/** earthmover's results file, with a few more fields. docs/results.md describes it. */
export function renderTransformResults(
  result: RunResult | undefined,
  facts: RunFacts & ProjectFacts,
): string {
  const { startedAt } = facts;
  const completedAt = new Date();
  const resources = result ? resourcesOf(result) : {};
  return resultsText({
    started_at: startedAt.toISOString(),
    completed_at: completedAt.toISOString(),
    runtime_sec: (completedAt.getTime() - startedAt.getTime()) / 1000,
    working_dir: facts.folder ?? process.cwd(),
    config_file: facts.file ?? null,
    output_dir: facts.outputDir ?? null,
    row_counts: result?.rowCounts ?? {},
    flow: flowOf(result),
    sources: result?.sources ?? {},
    causes: result && causeEntriesOf(result),
    resources,
    warnings: result && warningsOutside(resources, result),
    command: facts.command,
    ...totalsOf(result?.totals),
    results_version: 1,
    exit_code: facts.exitCode,
    error: facts.error,
  });
}
