import {
  API_FLAGS,
  type Flags,
  GATE_FLAGS,
  REJECTS_FLAG,
  RESULT_FLAGS,
  SELECT_FLAGS,
  SEND_FLAGS,
  STRICT_FLAG,
} from './flags.js';

export type CommandName = 'validate' | 'send' | 'validate+send' | 'sandbox' | 'demo';

export interface Command {
  name: CommandName;
  summary: string;
  /** The words that may follow the command, for its usage line. */
  operands?: string;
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
    flags: { ...SELECT_FLAGS, ...STRICT_FLAG, ...REJECTS_FLAG, ...COMMON },
    examples: [
      'validate',
      "validate -s 'student*' -e '*Descriptors'",
      "validate --set validate.methods '*' --rejects rejects",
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
