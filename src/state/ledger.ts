import { resolve } from 'node:path';
import type { Config } from '../config/settings.js';
import type { Counts } from '../findings/result.js';
import type { Resource } from '../model/types.js';
import { Deliveries } from './deliveries.js';
import { foldJournal } from './journal.js';
import { Store } from './store.js';

/** One database behind an API. */
export interface ApiIdentity {
  url: string;
  client: string;
}

export type RunOutcome = 'succeeded' | 'failed' | 'refused' | 'interrupted' | 'error';

export interface RunEnd extends Pick<Counts, 'succeeded' | 'skipped' | 'failed'> {
  outcome: RunOutcome;
  /** The records that a sync deleted after sending. */
  deleted: number;
}

const RUNS_KEPT = 100;

/** What has been delivered to one API. It holds digests and server ids, and no student data. */
export class Ledger {
  /** Without one, the ledger lasts only for this run. */
  readonly stateDir: string | undefined;
  readonly store: Store;
  readonly api: number;
  /** The id of this run's `data_dir` in the `names` table. */
  readonly folder: number;
  private run: number | undefined;

  constructor(config: Config, identity: ApiIdentity) {
    this.stateDir = config.state_dir;
    this.store = new Store(this.stateDir, config.state_storage);
    this.api = this.store.idOf('apis', { ...identity });
    this.folder = this.idOfName(resolve(config.data_dir));
  }

  /** One endpoint's entries, with the journal folded in so that they are up to date. */
  of(resource: Resource): Deliveries {
    foldJournal(this.store);
    const endpoint = this.store.idOf('endpoints', { api: this.api, resource: resource.id });
    return new Deliveries(this.store, endpoint, this.folder);
  }

  idOfName(name: string): number {
    return this.store.idOf('names', { name });
  }

  nameOf(id: number): string | undefined {
    return this.store.one<{ name: string }>('SELECT name FROM names WHERE id = ?', id)?.name;
  }

  /**
   * Whether this API was the first to use the state folder, and so owns Python lightbeam's state.
   */
  isFirstApi(): boolean {
    return !this.store.one('SELECT 1 FROM python_owner WHERE api != ?', this.api);
  }

  /** Records the start of a run. A run without an end was killed, or is still going. */
  beginRun(operation: string): void {
    const { store, api } = this;
    store.now(() => {
      store.run(
        'INSERT INTO python_owner SELECT ? WHERE NOT EXISTS (SELECT 1 FROM python_owner)',
        api,
      );
      const insert = 'INSERT INTO runs (api, operation, started_at) VALUES (?, ?, ?) RETURNING id';
      this.run = store.one<{ id: number }>(insert, api, operation, Date.now())?.id;
      store.run(
        `DELETE FROM runs WHERE api = :api AND id NOT IN
           (SELECT id FROM runs WHERE api = :api ORDER BY id DESC LIMIT ${RUNS_KEPT})`,
        { api },
      );
    });
  }

  /** Saves what is waiting, and how the run ended. */
  close(end: RunEnd | undefined): void {
    const sql = `UPDATE runs SET ended_at = :now, outcome = :outcome, succeeded = :succeeded,
      skipped = :skipped, failed = :failed, deleted = :deleted WHERE id = :id`;
    try {
      if (end)
        this.store.later(() =>
          this.store.run(sql, { ...end, now: Date.now(), id: this.run ?? null }),
        );
      // Folding can wait for the next run, and a stop must be quick.
      if (end?.outcome !== 'interrupted') foldJournal(this.store);
    } finally {
      this.store.close();
    }
  }
}
