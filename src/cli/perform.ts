import type { Config } from '../config/settings.js';
import { errorMessage, LightbeamError } from '../errors.js';
import type { RunResult } from '../findings/result.js';
import { ensureWritable, replaceFile } from '../records/output-file.js';
import { type RunFacts, renderResultsFile } from '../report/results-file.js';
import { renderTerminal } from '../report/terminal.js';
import type { DryRunOptions, RunOptions } from '../workspace/options.js';
import type { Arguments } from './arguments.js';
import { commonOptions, configure } from './configure.js';
import { exitCodeOf, exitCodeOfError, printError, redactCrashes } from './exit.js';
import { Outputs } from './outputs.js';
import { PlanPrinter } from './plan-printer.js';
import { showProgress } from './progress.js';
import { restoreAdvice } from './restore-command.js';
import type { Terminal } from './terminal.js';

type Options = RunOptions & DryRunOptions;

/** A command's work, with the parts of its ending that depend on its settings. */
export interface Job {
  /** Reads the settings, before any progress is shown. Gives the work itself. */
  prepare(outputs: Outputs): (options: Options) => Promise<RunResult>;
  exitCodeOf(result: RunResult): number;
  resultsText(result: RunResult | undefined, facts: RunFacts): string;
}

/** Runs an operation with the configuration of lightbeam.yaml. Returns the exit code. */
export function perform(
  args: Arguments,
  terminal: Terminal,
  work: (config: Config, options: Options) => Promise<RunResult>,
): Promise<number> {
  let config: Config | undefined;
  let failOn: Config['fail_on'];
  return performJob(args, terminal, {
    prepare() {
      const loaded = configure(args, terminal);
      config = loaded;
      failOn = loaded.fail_on;
      return (options) => work(loaded, options);
    },
    exitCodeOf: (result) => exitCodeOf(result, failOn),
    resultsText: (result, facts) => renderResultsFile(result, { ...facts, config }),
  });
}

/** Reports how far a job got, however it ends. Returns the exit code. */
export async function performJob(args: Arguments, terminal: Terminal, job: Job): Promise<number> {
  const startedAt = new Date();
  const resultsFile = args.text('results-file');
  // It is better to learn of a bad path before a load than after it.
  if (resultsFile) ensureWritable(resultsFile);

  const outputs = new Outputs(args, terminal);
  if (args.has('redact')) redactCrashes(terminal);

  let result: RunResult | undefined;
  let failure: unknown;
  let exitCode: number;
  try {
    result = await watch(args, terminal, outputs, job.prepare(outputs));
    exitCode = job.exitCodeOf(result);
  } catch (error) {
    failure = error;
    result = error instanceof LightbeamError ? error.partial : undefined;
    exitCode = exitCodeOfError(error);
  }

  if (result?.upToDate) outputs.say(UP_TO_DATE);
  else if (result && (!failure || result.endpoints.length + result.causes.length > 0))
    outputs.say(renderTerminal(result, terminal.style));
  if (result?.backup) outputs.say(restoreAdvice(args, result.backup));
  if (failure) printError(failure, terminal);
  const error = failure ? errorMessage(failure) : undefined;
  const facts = { command: args.command?.name ?? '', startedAt, exitCode, error };
  if (resultsFile) replaceFile(resultsFile, job.resultsText(result, facts));
  outputs.finish({ command: facts.command, result, error });
  return exitCode;
}

const UP_TO_DATE = 'transform: nothing has changed since the last run. -f runs it anyway.\n';

async function watch(
  args: Arguments,
  terminal: Terminal,
  outputs: Outputs,
  work: (options: Options) => Promise<RunResult>,
): Promise<RunResult> {
  const options = commonOptions(args, terminal);
  const plan = new PlanPrinter((text) => outputs.say(text));
  const progress = await showProgress(terminal);
  try {
    return await work({
      ...options,
      dryRun: args.has('dry-run'),
      onProgress: progress.update,
      onFinding: (finding) => outputs.add(finding),
      onPlanned: (action) => plan.add(action),
    });
  } finally {
    progress.stop();
    plan.finish();
  }
}
