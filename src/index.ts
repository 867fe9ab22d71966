export { type LoadConfigOptions, loadConfig } from './config/load.js';
export type { Config } from './config/settings.js';
export { ApiError, InterruptedError, LightbeamError, SetupError } from './errors.js';
export type { Finding } from './findings/finding.js';
export type { Cause, Counts, EndpointResult, RunResult } from './findings/result.js';
export { type SendOptions, send } from './operations/send.js';
export { type ValidateOptions, validate } from './operations/validate.js';
export type { Notice, PlannedAction, Progress } from './run/options.js';
export { type Sandbox, type SandboxOptions, startSandbox } from './sandbox/sandbox.js';
