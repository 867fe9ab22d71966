import { randomUUID } from 'node:crypto';
import type { ServerVersion } from '../model/server.js';
import { jsonAnswer, Refused, type SandboxAnswer, type SandboxRequest } from './answers.js';
import type { DataRoutes } from './data-routes.js';
import type { Storage } from './storage.js';

/** One database, live or frozen, and the routes over it. */
export interface View {
  storage: Storage;
  data: DataRoutes;
}

interface Snapshot extends View {
  entry: { id: string; snapshotIdentifier: string; snapshotDateTime: string };
}

const MOST_SNAPSHOTS = 5;

/** Frozen copies of the records, in memory, which a request picks by the header that its version knows. */
export class Snapshots {
  /** The newest first. */
  private readonly taken: Snapshot[] = [];

  constructor(
    private readonly live: View,
    private readonly version: ServerVersion,
    private readonly viewOf: (storage: Storage) => View,
  ) {}

  /** Takes a snapshot, as a host would. From 7 on, the new one replaces the old. */
  take(): SandboxAnswer {
    if (!this.version.isOds) throw new Refused('notFound', 'This version has no snapshots.');
    const id = randomUUID().replaceAll('-', '');
    const entry = { id, snapshotIdentifier: id, snapshotDateTime: new Date().toISOString() };
    this.taken.unshift({ entry, ...this.viewOf(this.live.storage.copy()) });
    this.keepOnly(this.version.atLeast(7) ? 1 : MOST_SNAPSHOTS);
    return jsonAnswer(entry, 201);
  }

  keepOnly(count: number): void {
    for (const { storage } of this.taken.splice(count)) storage.close();
  }

  list(): SandboxAnswer | undefined {
    return this.version.atLeast(7) ? undefined : jsonAnswer(this.taken.map(({ entry }) => entry));
  }

  viewFor({ method, headers }: SandboxRequest): View {
    const isNamed = !this.version.atLeast(7);
    const wanted = headers[isNamed ? 'snapshot-identifier' : 'use-snapshot']?.toString();
    if (wanted === undefined || !this.version.isOds) return this.live;
    if (method !== 'GET') throw new Refused('method', 'A snapshot is read-only.');
    if (!isNamed && wanted.toLowerCase() !== 'true') return this.live;
    const snapshot = this.taken.find(
      ({ entry }) => !isNamed || entry.snapshotIdentifier === wanted,
    );
    if (snapshot) return snapshot;
    throw new Refused(isNamed ? 'gone' : 'notFound', 'There is no such snapshot.');
  }
}
