import { availableParallelism } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Tinypool } from 'tinypool';
import { reasonOf } from '../../errors.js';
import { sizeOfFiles, stampOf } from '../../records/folder.js';
import { safe, say } from '../../text/message.js';
import type { Workspace } from '../../workspace/connect.js';
import type { EndpointData } from '../../workspace/data-folder.js';
import { refersToItself } from '../hierarchy.js';
import type { DigestTask, EndpointDigests } from './digest-worker.js';

/** Less than this is read in about the time that a thread takes to start. */
const LEAST_BYTES = 16 * 1024 ** 2;
const STOP_CHECK_MS = 100;

/**
 * Digests large endpoints on a second core while they are validated on the first, which saves the
 * planner a pass over their files. Whatever goes wrong here, the planner just makes that pass.
 */
export class BackgroundDigests {
  private readonly results = new Map<EndpointData, Promise<EndpointDigests | undefined>>();
  private pool: Promise<Tinypool> | undefined;

  constructor(private readonly workspace: Pick<Workspace, 'config' | 'monitor'>) {}

  start(endpoints: EndpointData[]): void {
    if (availableParallelism() < 2) return;
    for (const data of endpoints.filter(isWorthAThread)) this.results.set(data, this.digest(data));
  }

  /** Gives each endpoint's digests once, and only if its files are still as they were. */
  async take(data: EndpointData): Promise<EndpointDigests | undefined> {
    const { monitor } = this.workspace;
    const result = this.results.get(data);
    if (!result) return undefined;
    this.results.delete(data);
    while (
      (await Promise.race([result, sleep(STOP_CHECK_MS, 'waiting', { ref: false })])) === 'waiting'
    )
      monitor.throwIfStopped();
    const digests = await result;
    if (!digests || stampOf(data.files) !== data.stamp) return undefined;
    monitor.notice('debug', say`${safe(data.resource.name)} was digested on a second thread.`);
    return digests;
  }

  async close(): Promise<void> {
    const { pool } = this;
    this.pool = undefined;
    this.results.clear();
    await pool?.then(
      (each) => each.destroy(),
      () => {},
    );
  }

  private async digest({ resource, files }: EndpointData): Promise<EndpointDigests | undefined> {
    const { config, monitor } = this.workspace;
    const task: DigestTask = {
      files,
      encoding: config.encoding,
      limits: config.limits,
      shape: resource.shape,
      key: resource.key.map(({ scalar, paths }) => ({
        scalar,
        places: paths.map(({ steps }) => steps),
      })),
    };
    this.pool ??= startPool();
    try {
      return await (await this.pool).run(task);
    } catch (error) {
      if (this.pool !== undefined)
        monitor.notice('debug', say`The second thread failed: ${reasonOf(error)}`);
      return undefined;
    }
  }
}

/** The planner needs the records themselves to order a hierarchy, or where the key is unsure. */
function isWorthAThread({ resource, files }: EndpointData): boolean {
  return !resource.keyDoubt && !refersToItself(resource) && sizeOfFiles(files) >= LEAST_BYTES;
}

async function startPool(): Promise<Tinypool> {
  const { Tinypool } = await import('tinypool');
  const filename = new URL('./digest-worker.js', import.meta.url).href;
  // With no least number of threads, the worker ends and frees its heap once it has nothing to do.
  const pool = new Tinypool({ filename, minThreads: 0, maxThreads: 1 });
  return pool.on('error', () => {});
}
