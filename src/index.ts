export { type LoadConfigOptions, loadConfig } from './config/read.js';
export type { Config } from './config/settings.js';
export { ApiError, InterruptedError, LightbeamError, SetupError } from './errors.js';
export type { Finding } from './findings/finding.js';
export type {
  Cause,
  Counts,
  EndpointResult,
  FlowStep,
  RootCause,
  RunResult,
} from './findings/result.js';
export { type CountOptions, count } from './operations/count.js';
export type { DeletePlan } from './operations/delete/deletion.js';
export { type DeleteOptions, deleteRecords } from './operations/delete.js';
export { type DiffOptions, diff } from './operations/diff.js';
export { type FetchOptions, fetchRecords } from './operations/fetch.js';
export { type ForgetOptions, forgetDataSet } from './operations/forget.js';
export { type RunProjectOptions, run } from './operations/run.js';
export { type SendOptions, send } from './operations/send.js';
export { type SnapshotOptions, snapshot } from './operations/snapshot.js';
export { type ApiStatus, status } from './operations/status.js';
export { type SyncOptions, sync } from './operations/sync.js';
export { type TransformOptions, transform } from './operations/transform.js';
export { type TruncateOptions, truncate } from './operations/truncate.js';
export { type ValidateOptions, validate } from './operations/validate.js';
export { type Sandbox, type SandboxOptions, startSandbox } from './sandbox/sandbox.js';
export type { Notice, PlannedAction, Progress } from './workspace/options.js';
