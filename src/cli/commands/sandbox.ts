import { once } from 'node:events';
import { oneOf, whole } from '../../config/kinds.js';
import { API_VERSIONS, type Sandbox, startSandbox } from '../../sandbox/sandbox.js';
import type { Arguments } from '../arguments.js';
import { signalExitCode, stopSignal } from '../signals.js';
import type { Terminal } from '../terminal.js';
import { valueOfKind } from '../values.js';

const USUAL_PORT = 8765;

export async function execute(args: Arguments, terminal: Terminal): Promise<number> {
  const sandbox = await startSandbox({
    port: valueOfKind(args, 'port', whole(0, 65535)) ?? USUAL_PORT,
    spec: args.text('spec'),
    seed: args.text('seed'),
    db: args.text('db'),
    clientId: args.text('client-id'),
    clientSecret: args.text('client-secret'),
    requireEnrollment: args.has('require-enrollment'),
    apiVersion: valueOfKind(args, 'api-version', oneOf(API_VERSIONS)),
    tokenSeconds: valueOfKind(args, 'token-seconds', whole(1)),
    latencyMs: valueOfKind(args, 'latency', whole(0)),
    failEvery: valueOfKind(args, 'fail-every', whole(1)),
  });
  const stopped = once(stopSignal(), 'abort');
  const shown = args.has('client-secret')
    ? { ...sandbox, clientSecret: '${EDFI_CLIENT_SECRET}' }
    : sandbox;
  terminal.print(
    `The sandbox is at ${sandbox.url}. Stop it with Ctrl-C. For lightbeam.yaml:\n\n${apiSection(shown)}\n`,
  );
  await stopped;
  await sandbox.close();
  return signalExitCode();
}

export function apiSection({ url, clientId, clientSecret }: Sandbox): string {
  return `edfi_api:\n  base_url: ${url}\n  mode: shared_instance\n  client_id: ${clientId}\n  client_secret: ${clientSecret}\n`;
}
