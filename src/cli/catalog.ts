import {
  ADOPT_FLAG,
  ALL_FLAG,
  API_FLAGS,
  CONFIG_FLAGS,
  CONFIRM_FLAGS,
  type Flags,
  GATE_FLAGS,
  HISTORY_FLAGS,
  pick,
  REJECTS_FLAG,
  RESULT_FLAGS,
  SELECT_FLAGS,
  SEND_FLAGS,
  STRICT_FLAG,
  TRANSFORM_FLAGS,
} from './flags.js';

export type CommandName =
  | 'validate'
  | 'send'
  | 'validate+send'
  | 'sync'
  | 'diff'
  | 'status'
  | 'forget'
  | 'fetch'
  | 'count'
  | 'delete'
  | 'truncate'
  | 'create'
  | 'run'
  | 'transform'
  | 'init'
  | 'doctor'
  | 'explain'
  | 'snapshot'
  | 'completion'
  | 'sandbox'
  | 'demo';

export interface Command {
  name: CommandName;
  summary: string;
  /** The words that may follow the command, for its usage line. */
  operands?: string;
  /** The fixed words among those, with what each does. */
  actions?: Record<string, string>;
  flags: Flags;
  /** Flags that only narrow what it deletes must never be ignored. */
  isDestructive?: boolean;
  examples: string[];
}

const COMMON = { ...RESULT_FLAGS, ...API_FLAGS };

export const COMMANDS: Command[] = [
  {
    name: 'validate',
    summary: 'Check the data files against what the API will accept',
    flags: {
      ...SELECT_FLAGS,
      offline: { value: 'FILE', help: 'Use this snapshot instead of the API' },
      ...STRICT_FLAG,
      ...REJECTS_FLAG,
      ...COMMON,
    },
    examples: [
      'validate',
      "validate -s 'student*' -e '*Descriptors'",
      "validate --set validate.methods '*' --rejects rejects",
      'validate --offline api.json --format github --report report.html',
    ],
  },
  {
    name: 'send',
    summary: 'Send new and changed records, parents first',
    flags: { ...SELECT_FLAGS, ...SEND_FLAGS, ...COMMON },
    examples: ['send', 'send -s students --force', 'send --older-than 2025-08-01 --dry-run'],
  },
  {
    name: 'validate+send',
    summary: 'Validate, and send only if nothing is wrong',
    flags: { ...SELECT_FLAGS, ...GATE_FLAGS, ...SEND_FLAGS, ...COMMON },
    examples: ['validate+send', 'validate+send --skip-invalid --rejects rejects'],
  },
  {
    name: 'sync',
    summary: 'Validate, send, and delete what has left the files since an earlier sync',
    flags: {
      ...SELECT_FLAGS,
      ...CONFIRM_FLAGS,
      'max-delete': {
        value: 'N|N%',
        help: "The most that may be deleted. By default 10% of an endpoint's records",
      },
      ...ADOPT_FLAG,
      ...GATE_FLAGS,
      ...SEND_FLAGS,
      ...COMMON,
    },
    isDestructive: true,
    examples: [
      'sync --dry-run',
      'sync --yes --results-file results.json',
      'sync --yes --verify --max-delete 25%',
    ],
  },
  {
    name: 'diff',
    summary: 'Compare the data files with what the API holds',
    flags: {
      ...SELECT_FLAGS,
      ...pick('query'),
      exact: { help: 'Also fail for records that are only in the API' },
      ...COMMON,
    },
    examples: ['diff', `diff -s studentSchoolAssociations -q '{"schoolId": 255901}' --exact`],
  },
  {
    name: 'status',
    summary: 'Show what the ledger knows, and how the last runs ended',
    flags: { json: { help: 'Print JSON, for monitoring' }, ...ALL_FLAG, ...CONFIG_FLAGS },
    examples: ['status', 'status --json'],
  },
  {
    name: 'forget',
    summary: "Drop a data set's claims, and leave its records in the API",
    operands: 'DATA_SET',
    flags: { yes: { short: 'y', help: 'Do not ask' }, ...CONFIG_FLAGS },
    examples: ['forget 2', 'forget old-roster --yes'],
  },
  {
    name: 'fetch',
    summary: 'Save what the API holds as data files',
    flags: {
      ...SELECT_FLAGS,
      ...pick('query', 'keep-keys', 'drop-keys'),
      out: { value: 'DIR', help: 'Write here instead of into data_dir' },
      portable: { help: 'Strip what the server adds, so that the files can be sent elsewhere' },
      incremental: { help: 'Fetch only the changes since the last incremental fetch' },
      'follow-refs': { help: 'Also fetch what the records refer to' },
      ...COMMON,
    },
    examples: [
      'fetch --portable --out backup',
      `fetch -s sections -q '{"schoolId": 255901}' --follow-refs`,
      'fetch -s students --incremental',
    ],
  },
  {
    name: 'count',
    summary: "Count each endpoint's records",
    flags: { ...SELECT_FLAGS, ...pick('query', 'results-file'), ...API_FLAGS },
    examples: ["count -e '*Descriptors'", 'count --results-file counts.tsv'],
  },
  {
    name: 'delete',
    summary: 'Delete the records that the data files name',
    flags: { ...SELECT_FLAGS, ...HISTORY_FLAGS, ...CONFIRM_FLAGS, ...COMMON },
    isDestructive: true,
    examples: [
      'delete --dry-run',
      'delete -s studentAssessments --newer-than 2025-10-01 --max-delete 500',
    ],
  },
  {
    name: 'truncate',
    summary: 'Delete all records of the selected endpoints',
    flags: { ...SELECT_FLAGS, ...pick('query'), ...CONFIRM_FLAGS, ...COMMON },
    isDestructive: true,
    examples: [
      'truncate -s studentAssessments --dry-run',
      `truncate -s 'student*Events' -q '{"schoolId": 255901}'`,
    ],
  },
  {
    name: 'create',
    summary: 'Write an earthmover project skeleton for the selected endpoints',
    flags: { ...SELECT_FLAGS, ...API_FLAGS },
    examples: ['create -s students,studentSchoolAssociations'],
  },
  {
    name: 'run',
    summary: 'Transform a project into data_dir, then validate and send it',
    flags: {
      project: { value: 'FILE', help: 'The project. By default earthmover.yaml or earthmover.yml' },
      sync: { help: 'Also delete what has left the sources, as sync does' },
      ...API_FLAGS,
      ...SELECT_FLAGS,
      ...SEND_FLAGS,
      ...GATE_FLAGS,
      ...CONFIRM_FLAGS,
      ...ADOPT_FLAG,
      ...RESULT_FLAGS,
    },
    examples: ['run --project earthmover.yaml', 'run --project earthmover.yaml --sync --yes'],
  },
  {
    name: 'transform',
    summary: 'Make JSONL from CSV and other sources, with an earthmover project',
    operands: '[run|compile|deps|init|clean|inspect NODE]',
    actions: {
      run: 'Write the destinations (the default)',
      compile: 'Check the project without reading data',
      deps: 'Install its packages',
      init: 'Write a starter project',
      clean: 'Remove what the project has written',
      inspect: "Print a node's first rows",
    },
    flags: TRANSFORM_FLAGS,
    examples: [
      'transform',
      `transform -c bundle/earthmover.yaml -p '{"INPUT_FILE": "scores.csv"}'`,
      'transform compile -g',
      'transform inspect roster --rows 3',
    ],
  },
  {
    name: 'init',
    summary: 'Write a lightbeam.yaml to start from',
    flags: {
      url: { value: 'URL', help: "The API's base URL, from which its mode is filled in" },
      'config-file': {
        short: 'c',
        value: 'FILE',
        help: 'The file to write. By default lightbeam.yaml',
      },
      ...pick('set'),
    },
    examples: ['init', 'init --url https://api.example.org/api'],
  },
  {
    name: 'doctor',
    summary: 'Check the configuration, the API, the credentials and the folders',
    flags: CONFIG_FLAGS,
    examples: ['doctor', 'doctor -c district.yaml'],
  },
  {
    name: 'explain',
    summary: 'Describe an endpoint, a descriptor or a rule',
    operands: 'NAME',
    flags: {
      offline: { value: 'FILE', help: 'Use this snapshot instead of the API' },
      json: { help: 'Print JSON' },
      ...API_FLAGS,
    },
    examples: ['explain students', 'explain sexDescriptors --json', 'explain missing-reference'],
  },
  {
    name: 'snapshot',
    summary: "Save the API's model and descriptors, for validating offline",
    flags: { out: { value: 'FILE', help: 'The file to write' }, ...API_FLAGS },
    examples: ['snapshot --out api.json'],
  },
  {
    name: 'completion',
    summary: 'Print a shell completion script',
    operands: '[bash|zsh|fish]',
    actions: { bash: 'For bash 4 and later', zsh: 'For zsh', fish: 'For fish' },
    flags: {},
    examples: [
      'completion bash >> ~/.bashrc',
      'completion fish > ~/.config/fish/completions/lightbeam.fish',
    ],
  },
  {
    name: 'sandbox',
    summary: 'Run a local Ed-Fi API to try things against',
    flags: {
      port: { value: 'N', help: 'The port on 127.0.0.1. By default 8765; 0 picks a free one' },
      spec: { value: 'PATH', help: 'Serve a folder of published OpenAPI documents, or a snapshot' },
      seed: { value: 'DIR', help: 'Load this data folder at the start' },
      db: { value: 'FILE', help: 'Keep the records in this SQLite file' },
      'client-id': { value: 'KEY', help: 'The key to accept. By default "sandbox"' },
      'client-secret': {
        value: 'SECRET',
        help: 'The secret to accept. By default "sandbox-secret"',
      },
      'require-enrollment': {
        aliases: ['--require-enrolment'],
        help: 'Answer 403 for a student until they are enrolled',
      },
      'api-version': {
        value: 'VERSION',
        help: 'Behave like 5.3, 6.1, 7.1, 7.3 (the default) or 8.0',
      },
      'token-seconds': { value: 'N', help: 'How long a token lives. By default 1800' },
      latency: { value: 'MS', help: 'Delay every answer about data' },
      'fail-every': { value: 'N', help: 'Answer every Nth request for data with 503' },
    },
    examples: ['sandbox', 'sandbox --spec ds-5.0 --seed data --db rehearsal.sqlite'],
  },
  {
    name: 'demo',
    summary: 'Watch a sample district being checked and loaded',
    flags: {},
    examples: ['demo'],
  },
];
