import type { Config } from '../config/settings.js';
import type { RunResult } from '../findings/result.js';
import { withConnection } from '../run/connect.js';
import { withLedger } from '../run/outcome.js';
import { Load, type LoadOptions } from './send/load.js';

export interface SendOptions extends LoadOptions {
  /** Validates first, and sends nothing if a record fails. This is `validate+send`. */
  validate?: boolean | undefined;
}

/** Posts the records that the API does not have yet, parents first. */
export function send(config: Config, options: SendOptions = {}): Promise<RunResult> {
  return withConnection(config, options, (connection) => {
    const load = new Load(connection, 'send', options);
    return withLedger(
      connection,
      () => load.result(),
      async (ledger) => {
        try {
          if (!options.validate || (await load.validate())) await load.send(ledger);
        } finally {
          load.finish();
        }
      },
    );
  });
}
