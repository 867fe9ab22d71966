import type { Config } from '../config/settings.js';
import type { RunResult } from '../findings/result.js';
import { Tally } from '../findings/tally.js';
import { Validator } from '../validate/validator.js';
import { type Workspace, withConnection } from '../workspace/connect.js';
import { DataFolder } from '../workspace/data-folder.js';
import { Selection } from '../workspace/endpoints.js';
import { offlineWorkspace } from '../workspace/offline.js';
import type { RunOptions } from '../workspace/options.js';
import { redactingErrors } from '../workspace/redacting.js';
import { Rejects } from '../workspace/rejects.js';
import { withPartialResult } from '../workspace/run-result.js';

export interface CheckOptions {
  /** Treats warnings as errors. */
  strict?: boolean | undefined;
  /** A folder to write the failed records to. */
  rejects?: string | undefined;
}

export interface ValidateOptions extends RunOptions, CheckOptions {
  /** A snapshot file to use in place of the API. */
  offline?: string | undefined;
}

/** Checks the data files against what the API would accept. Changes nothing. */
export async function validate(config: Config, options: ValidateOptions = {}): Promise<RunResult> {
  if (!options.offline)
    return withConnection(config, options, (connection) => validateIn(connection, options));
  const workspace = offlineWorkspace(config, options.offline, options);
  return redactingErrors(options, () => validateIn(workspace, options));
}

function validateIn(workspace: Workspace, options: ValidateOptions): Promise<RunResult> {
  const selection = new Selection(workspace, options);
  const folder = new DataFolder(workspace);
  const endpoints = folder.pick(selection.includes);
  const rejects = options.rejects ? new Rejects(options.rejects, workspace) : undefined;
  const tally = new Tally('validate', options, workspace.model);
  const validator = new Validator(workspace, tally, { strict: options.strict, rejects });
  return withPartialResult(
    () => tally.result(),
    () =>
      validator
        .run(folder, endpoints, folder.unreadFiles(selection.includes))
        .finally(() => rejects?.finish()),
  );
}
