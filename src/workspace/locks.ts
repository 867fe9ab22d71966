import { setTimeout as sleep } from 'node:timers/promises';
import { foldJournal } from '../state/journal.js';
import type { Ledger } from '../state/ledger.js';
import { Lock, type LockMode } from '../state/lock.js';
import { safe, say } from '../text/message.js';
import type { Connection } from './connect.js';

// Any number of runs may send to one API at once, but one that deletes has it to itself. Otherwise a
// DELETE could take away a record that another run has just sent, or has just decided to skip.

const POLL_MS = 50;
const NOTICE_AFTER_MS = 1000;

type Work = () => Promise<void>;

export function whileSending(connection: Connection, ledger: Ledger, work: Work): Promise<void> {
  const lock = { subject: [connection.identity.url], awaited: 'another run to finish deleting' };
  return withLock(connection, ledger, { ...lock, mode: 'shared' }, work);
}

export function whileDeleting(connection: Connection, ledger: Ledger, work: Work): Promise<void> {
  const lock = {
    subject: [connection.identity.url],
    awaited: 'other runs to finish with this API',
  };
  return withLock(connection, ledger, { ...lock, mode: 'exclusive' }, work);
}

/**
 * Locks a data set, because two syncs of it at once would each take the other's records for
 * withdrawn.
 */
export function whileSyncing(
  connection: Connection,
  ledger: Ledger,
  name: string,
  work: Work,
): Promise<void> {
  const { url, client } = connection.identity;
  const lock = { subject: [url, client, name], awaited: 'another sync of this data set' };
  return withLock(connection, ledger, { ...lock, mode: 'exclusive' }, work);
}

/** The work sees all that earlier holders have recorded, and later ones see all that it records. */
async function withLock(
  { monitor, isDryRun }: Connection,
  { stateDir, store }: Ledger,
  { subject, mode, awaited }: { subject: string[]; mode: LockMode; awaited: string },
  work: Work,
): Promise<void> {
  if (!stateDir || isDryRun) return work();
  const lock = new Lock(stateDir, subject);
  try {
    for (let waited = 0; !lock.tryToTake(mode); waited += POLL_MS) {
      if (waited === NOTICE_AFTER_MS) monitor.notice('info', say`Waiting for ${safe(awaited)}.`);
      await sleep(POLL_MS);
      monitor.throwIfStopped();
    }
    foldJournal(store);
    await work().finally(() => store.now());
  } finally {
    lock.release();
  }
}
