import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { compileModel } from '../model/compile.js';
import { ServerVersion } from '../model/server.js';
import { Refused, type SandboxRequest } from './answers.js';

import { DataRoutes } from './data-routes.js';
import { openRecords } from './database.js';
import { listen } from './listener.js';
import { OAuth } from './oauth.js';
import { Reads } from './reads.js';
import { Router } from './router.js';
import { Seeder } from './seed.js';
import { Snapshots, type View } from './snapshots.js';
import { readSpec } from './spec.js';
import { Storage } from './storage.js';
import { Writes } from './writes.js';

export const API_VERSIONS = ['5.3', '6.1', '7.1', '7.3', '8.0'] as const;

export interface SandboxOptions {
  /** By default a free one. */
  port?: number | undefined;
  /** A folder of published documents, or a snapshot. By default the built-in model. */
  spec?: string | undefined;
  /** A data folder to load first. */
  seed?: string | undefined;
  /** A SQLite file to keep the records in. By default they are lost on closing. */
  db?: string | undefined;
  clientId?: string | undefined;
  clientSecret?: string | undefined;
  tokenSeconds?: number | undefined;
  /** The most live tokens. By default there is no limit; ODS/API 7.3 allows 15. */
  maxTokens?: number | undefined;
  maxPageSize?: number | undefined;
  apiVersion?: (typeof API_VERSIONS)[number] | undefined;
  /** Hides a student, and answers 403 about them, until they are enrolled. */
  requireEnrollment?: boolean | undefined;
  /** Delays every answer about data. */
  latencyMs?: number | undefined;
  /** Answers every Nth request for data with 503. */
  failEvery?: number | undefined;
}

export interface Sandbox {
  url: string;
  clientId: string;
  clientSecret: string;
  close(): Promise<void>;
}

/** Starts an Ed-Fi API on 127.0.0.1. */
export async function startSandbox(options: SandboxOptions = {}): Promise<Sandbox> {
  const { clientId = 'sandbox', clientSecret = 'sandbox-secret', tokenSeconds = 1800 } = options;
  const {
    maxTokens = Number.POSITIVE_INFINITY,
    maxPageSize = 500,
    requireEnrollment = false,
  } = options;
  const { metadata, values, apiVersion } = readSpec(options.spec);
  const version = new ServerVersion(options.apiVersion ?? apiVersion ?? ServerVersion.usual.text);
  const model = compileModel(metadata);
  const storage = new Storage(openRecords(options.db, model), version);
  try {
    const seeder = new Seeder(model, storage, new Writes(model, storage, version, false));
    seeder.addSchoolYears();
    if (values) seeder.addDescriptors(values);
    if (options.seed) await seeder.addFolder(options.seed);

    const oauth = new OAuth({ clientId, clientSecret, tokenSeconds, maxTokens }, version);
    const viewOf = (records: Storage): View => {
      const reads = new Reads(records, version, { maxPageSize, requireEnrollment });
      const writes = new Writes(model, records, version, requireEnrollment);
      return { storage: records, data: new DataRoutes(records, reads, writes) };
    };
    const snapshots = new Snapshots(viewOf(storage), version, viewOf);
    const router = new Router({ metadata, model, version, oauth, snapshots });
    const injectFaults = injectedFaults(options);
    const { server, url } = await listen(options.port ?? 0, version, async (request) => {
      await injectFaults(request);
      return router.answer(request);
    });
    const close = async () => {
      const closed = once(server.close(), 'close');
      server.closeAllConnections();
      await closed;
      snapshots.keepOnly(0);
      storage.close();
    };
    return { url, clientId, clientSecret, close };
  } catch (error) {
    storage.close();
    throw error;
  }
}

/** The slowness and the faults that were asked for. */
function injectedFaults({ latencyMs, failEvery }: SandboxOptions) {
  let requests = 0;
  return async ({ url }: SandboxRequest): Promise<void> => {
    if (!url.pathname.startsWith('/data')) return;
    if (latencyMs) await sleep(latencyMs);
    if (failEvery && ++requests % failEvery === 0)
      throw new Refused('unavailable', 'This fault was asked for.');
  };
}
