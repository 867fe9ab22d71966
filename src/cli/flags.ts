export interface Flag {
  short?: string;
  /** Other spellings, with their dashes. */
  aliases?: string[];
  /** The placeholder for its value. A flag without one is a switch. */
  value?: string;
  help: string;
}

export type Flags = Readonly<Record<string, Flag>>;

/** Python lightbeam takes each of these with any command, and by any unambiguous prefix. */
export const PYTHON_FLAGS = {
  'config-file': {
    short: 'c',
    value: 'FILE',
    help: 'The configuration. By default lightbeam.yaml or lightbeam.yml',
  },
  params: { short: 'p', value: 'JSON', help: 'Values for ${NAME}, ahead of the environment' },
  set: { value: 'KEY VALUE...', help: 'Override settings, as in --set connection.pool_size 4' },
  wipe: { short: 'w', help: "Drop the API's cached metadata first" },
  selector: {
    short: 's',
    value: 'LIST',
    help: 'Only these endpoints. Commas separate, and * matches anything',
  },
  exclude: { short: 'e', value: 'LIST', help: 'Not these endpoints' },
  'results-file': { value: 'FILE', help: 'Write the results to this file' },
  force: { short: 'f', help: 'Send every record, whatever the ledger says' },
  'older-than': {
    short: 'o',
    aliases: ['-t'],
    value: 'TIME',
    help: 'Pick records last sent before this time',
  },
  'newer-than': { short: 'n', value: 'TIME', help: 'Pick records last sent after this time' },
  'resend-status-codes': {
    short: 'r',
    aliases: ['--retry-status-codes'],
    value: 'LIST',
    help: 'Pick records whose last status is one of these',
  },
  query: { short: 'q', value: 'JSON', help: 'Only records that match these query parameters' },
  'keep-keys': {
    short: 'k',
    value: 'LIST',
    help: 'Keep only these properties. * matches anything',
  },
  'drop-keys': { short: 'd', value: 'LIST', help: 'Drop these properties' },
} satisfies Flags;

export const NARROWING_FLAGS = [
  'selector',
  'query',
  'older-than',
  'newer-than',
  'resend-status-codes',
];

export const GLOBAL_FLAGS = {
  help: { short: 'h', help: 'Show this help' },
  version: { short: 'v', help: 'Show the version' },
} satisfies Flags;

export function pick(...names: (keyof typeof PYTHON_FLAGS)[]): Flags {
  return Object.fromEntries(names.map((name) => [name, PYTHON_FLAGS[name]]));
}

export const CONFIG_FLAGS = pick('config-file', 'params', 'set');
export const SELECT_FLAGS = pick('selector', 'exclude');
export const API_FLAGS = { ...CONFIG_FLAGS, ...pick('wipe') };
export const HISTORY_FLAGS = pick('older-than', 'newer-than', 'resend-status-codes');

export const ALL_FLAG: Flags = {
  all: { help: 'List every endpoint and cause, and not only those that need attention most' },
};

const REPORT_FLAGS: Flags = {
  ...ALL_FLAG,
  report: {
    value: 'FILE',
    help: 'Also write a report: .html, .xml (JUnit), .md or .csv. Repeatable',
  },
  format: { value: 'FORMAT', help: 'text, json (one finding a line) or github (annotations)' },
  redact: { help: 'Keep data values out of all output and reports' },
};

export const RESULT_FLAGS: Flags = {
  ...pick('results-file'),
  ...REPORT_FLAGS,
  'fail-on': { value: 'any|all', help: 'Exit 1 when any record fails, or only when all do' },
};

export const REJECTS_FLAG: Flags = {
  rejects: { value: 'DIR', help: 'Write the failed records here, as a data folder' },
};
export const STRICT_FLAG: Flags = { strict: { help: 'Treat warnings as errors' } };
const DRY_RUN_FLAG: Flags = {
  'dry-run': { help: 'List what would happen, and change nothing' },
};

export const SEND_FLAGS: Flags = {
  ...pick('force'),
  verify: { help: 'Check the API instead of trusting the ledger' },
  ...HISTORY_FLAGS,
  ...DRY_RUN_FLAG,
  ...REJECTS_FLAG,
};

export const GATE_FLAGS: Flags = {
  ...STRICT_FLAG,
  'skip-invalid': { help: 'Send the valid records even if others fail validation' },
};

export const CONFIRM_FLAGS: Flags = {
  ...DRY_RUN_FLAG,
  yes: { short: 'y', help: 'Delete without asking' },
  'max-delete': { value: 'N', help: 'Refuse to delete more records than this' },
  backup: { value: 'DIR', help: 'Save each record in a new folder here before deleting it' },
};

export const ADOPT_FLAG: Flags = {
  adopt: { value: 'N', help: 'First take over the claims of this data set, which status lists' },
};

/** earthmover's flags. Several letters mean something else to the loader. */
export const TRANSFORM_FLAGS: Flags = {
  'config-file': {
    short: 'c',
    value: 'FILE',
    help: 'The project. By default earthmover.yaml or earthmover.yml',
  },
  params: { short: 'p', value: 'JSON', help: 'Values for ${NAME}. The environment wins' },
  set: { value: 'KEY VALUE...', help: 'Override the project, as in --set config.output_dir out' },
  selector: { short: 's', value: 'LIST', help: 'Only the destinations that these nodes lead to' },
  force: { short: 'f', aliases: ['--force-regenerate'], help: 'Run even if nothing has changed' },
  'skip-hashing': { short: 'k', help: 'Neither read nor write the state file' },
  'show-graph': { short: 'g', help: 'Draw the project as graph.svg' },
  'show-stacktrace': { short: 'e', help: 'Print a stack trace with an error' },
  'results-file': {
    short: 'r',
    value: 'FILE',
    help: 'Write the row counts and findings to this file',
  },
  ...STRICT_FLAG,
  ...REPORT_FLAGS,
  offline: { value: 'FILE', help: 'For conform: take the model from this snapshot' },
  'api-config': {
    value: 'FILE',
    help: "For conform: the API's configuration. By default lightbeam.yaml",
  },
  rows: { value: 'N', help: 'For inspect: how many rows. By default 10' },
  format: {
    value: 'FORMAT',
    help: 'text, json (one finding a line) or github. For inspect: table or json',
  },
};

/** A command that reads lightbeam.yaml also takes the Python flags that mean nothing to it. */
export function takesPythonFlags(flags: Flags | undefined): boolean {
  return !flags || flags['config-file'] === PYTHON_FLAGS['config-file'];
}
