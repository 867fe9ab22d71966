import type { Config } from '../config/settings.js';
import type { RunResult } from '../findings/result.js';
import { type Connection, withConnection } from '../workspace/connect.js';
import { whileSending } from '../workspace/locks.js';
import { withLedger } from '../workspace/run-result.js';
import { Load, type LoadOptions, type Upstream } from './send/load.js';

export interface SendOptions extends LoadOptions {
  /** Validates first, and sends nothing if a record fails. This is `validate+send`. */
  validate?: boolean | undefined;
}

/** Posts the records that the API does not have yet, parents first. */
export function send(config: Config, options: SendOptions = {}): Promise<RunResult> {
  return withConnection(config, options, (connection) => sendOver(connection, options));
}

export function sendOver(
  connection: Connection,
  options: SendOptions,
  upstream?: Upstream,
): Promise<RunResult> {
  const load = new Load(connection, 'send', options, upstream);
  return withLedger(
    connection,
    () => load.result(),
    (ledger) =>
      load.perform(ledger, async () => {
        if (options.validate && !(await load.validate())) return;
        await whileSending(connection, ledger, async () => {
          await load.plan(ledger);
          await load.send(ledger);
        });
      }),
  );
}
