import { RowsById } from '../api/by-id.js';
import { inParallel } from '../api/pool.js';
import type { Row } from '../api/rows.js';
import type { Config } from '../config/settings.js';
import { SetupError } from '../errors.js';
import type { RunResult } from '../findings/result.js';
import type { Resource } from '../model/types.js';
import type { Ledger } from '../state/ledger.js';
import { PythonState } from '../state/python-state.js';
import { safe, say } from '../text/message.js';
import { type Connection, withConnection } from '../workspace/connect.js';
import { Selection } from '../workspace/endpoints.js';
import { whileDeleting } from '../workspace/locks.js';
import { withLedger } from '../workspace/run-result.js';
import { readCollection } from './collection.js';
import { confirmId, rowToDeleteOf } from './delete/by-id.js';
import type { DeleteList } from './delete/delete-list.js';
import { Deletion, type GateOptions, type LimitOptions, overLimit } from './delete/deletion.js';
import { type Filter, filtersFor, type QueryOptions } from './filter.js';
import { reportUnreadable } from './read-failure.js';

export interface TruncateOptions extends GateOptions, LimitOptions, QueryOptions {}

/** Deletes every record of the selected endpoints, or those that match a query. */
export function truncate(config: Config, options: TruncateOptions = {}): Promise<RunResult> {
  return withConnection(config, options, async (connection) => {
    const resources = new Selection(connection, options, { isDestructive: true })
      .covered()
      .reverse();
    const filters = await filtersFor(connection, resources, options.query, { isExact: true });
    filters.forEach(ensureVerifiable);
    const deletion = new Deletion(connection, 'truncate', options);
    for (const { resource } of filters) deletion.tally.of(resource.name);

    async function work(ledger: Ledger): Promise<void> {
      await connection.client.signIn();
      connection.monitor.begin('Listing');
      const emptied: Resource[] = [];
      await inParallel(filters, connection.pager.concurrency, async (filter) => {
        const { resource } = filter;
        try {
          await ensureVersionsApply(connection, filter);
          await listRows(connection, filter, deletion.list);
          if (!filter.isEmpty) return;
          if (resource.isPerson) await listHidden(connection, resource, ledger, deletion.list);
          emptied.push(resource);
        } catch (error) {
          deletion.list.clear(resource);
          reportUnreadable(deletion.tally, resource, error);
        }
      });
      const undeletedKeys = await deletion.carryOut(ledger, (plan) =>
        overLimit(plan, options.maxDelete),
      );
      if (!undeletedKeys) return;
      // The ledger may also hold records that the API had lost before.
      for (const resource of emptied) {
        PythonState.of(ledger, resource, (text) => connection.monitor.warn(text))?.retire();
        ledger.of(resource).forgetAllBut(undeletedKeys);
      }
    }
    return withLedger(
      connection,
      () => deletion.result(),
      (ledger) =>
        whileDeleting(connection, ledger, () => work(ledger)).finally(() => deletion.list.close()),
    );
  });
}

/** Change versions are the one filter that cannot be checked against each row. */
function ensureVerifiable({ unverifiable, resource }: Filter): void {
  const name = unverifiable.find((parameter) => !parameter.endsWith('ChangeVersion'));
  if (!name) return;
  throw new SetupError(
    say`There is no way to check that the API applies ${safe(name)} to ${safe(resource.name)}.`,
    {
      hint: say`Fetch with this query, look at the file, and use delete.`,
    },
  );
}

/** No row has a version this high, so an endpoint that returns any ignores change versions. */
const UNREACHED_VERSION = Number.MAX_SAFE_INTEGER - 1;

async function ensureVersionsApply({ pager }: Connection, filter: Filter): Promise<void> {
  const { resource, unverifiable } = filter;
  if (unverifiable.length === 0) return;
  const rows = await pager.page({ resource, query: { minChangeVersion: UNREACHED_VERSION } }, 0, 1);
  // The ODS ignores a filter whose value is 0.
  const isIgnored = rows.length > 0 || Number(filter.listing.query?.maxChangeVersion) === 0;
  if (!isIgnored) return;
  throw new SetupError(
    say`The API would not apply these change versions to ${safe(resource.name)}.`,
    {
      hint: say`Nothing was deleted. Fetch the records, look at the file, and use delete.`,
    },
  );
}

function listRows(connection: Connection, filter: Filter, list: DeleteList): Promise<void> {
  const { resource, listing } = filter;
  const take = (rows: Row[]) => {
    for (const row of rows) {
      if (row.id && filter.matches(row.value))
        list.add(resource, rowToDeleteOf(resource, row), row);
    }
    connection.monitor.advance(resource.name, rows.length);
  };
  return readCollection(connection, listing, { take, restart: () => list.clear(resource) });
}

/** People without an association are in no list, but the ledger knows those that it delivered. */
function listHidden(
  connection: Connection,
  resource: Resource,
  ledger: Ledger,
  list: DeleteList,
): Promise<void> {
  const rows = new RowsById(connection.pager, resource);
  return inParallel(
    ledger.of(resource).serverIds(),
    connection.pager.concurrency,
    async ({ key, id }) => {
      const confirmed = list.has(resource, id)
        ? undefined
        : await confirmId(rows, resource, { id, key });
      if (confirmed) list.add(resource, confirmed.toDelete, confirmed.row);
    },
  );
}
