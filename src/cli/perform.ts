import type { Config } from '../config/settings.js';
import { errorMessage, LightbeamError } from '../errors.js';
import type { RunResult } from '../findings/result.js';
import { ensureWritable, replaceFile } from '../records/output-file.js';
import { renderResultsFile } from '../report/results-file.js';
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

type Work = (config: Config, options: RunOptions & DryRunOptions) => Promise<RunResult>;

/** Runs an operation, and reports how far it got however it ends. Returns the exit code. */
export async function perform(args: Arguments, terminal: Terminal, work: Work): Promise<number> {
  const startedAt = new Date();
  const resultsFile = args.text('results-file');
  // It is better to learn of a bad path before a load than after it.
  if (resultsFile) ensureWritable(resultsFile);

  const outputs = new Outputs(args, terminal);
  if (args.has('redact')) redactCrashes(terminal);

  let config: Config | undefined;
  let result: RunResult | undefined;
  let failure: unknown;
  let exitCode: number;
  try {
    const loaded = configure(args, terminal);
    config = loaded;
    const failOn = config.fail_on;
    result = await watch(args, terminal, outputs, (options) => work(loaded, options));
    exitCode = exitCodeOf(result, failOn);
  } catch (error) {
    failure = error;
    result = error instanceof LightbeamError ? error.partial : undefined;
    exitCode = exitCodeOfError(error);
  }

  if (result && (!failure || result.endpoints.length > 0))
    outputs.say(renderTerminal(result, terminal.style));
  if (result?.backup) outputs.say(restoreAdvice(args, result.backup));
  if (failure) printError(failure, terminal);
  const error = failure ? errorMessage(failure) : undefined;
  const facts = { command: args.command?.name ?? '', startedAt, config, exitCode, error };
  if (resultsFile) replaceFile(resultsFile, renderResultsFile(result, facts));
  outputs.finish({ command: facts.command, result, error });
  return exitCode;
}

async function watch(
  args: Arguments,
  terminal: Terminal,
  outputs: Outputs,
  work: (options: RunOptions & DryRunOptions) => Promise<RunResult>,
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
