import { availableParallelism } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { MessageChannel, receiveMessageOnPort, Worker } from 'node:worker_threads';
import PQueue from 'p-queue';
import type { Config } from '../../config/settings.js';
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
  /** Each endpoint gets a thread in turn, which frees its heap when it ends. */
  private readonly queue = new PQueue({ concurrency: 1 });
  private worker: Worker | undefined;

  constructor(private readonly workspace: Pick<Workspace, 'config' | 'monitor'>) {}

  start(endpoints: EndpointData[]): void {
    if (availableParallelism() < 2) return;
    for (const data of endpoints.filter(isWorthAThread))
      this.results.set(
        data,
        this.queue.add(() => this.digestOnThread(data)),
      );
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
    this.queue.clear();
    this.results.clear();
    await this.worker?.terminate();
  }

  private digestOnThread(data: EndpointData): Promise<EndpointDigests | undefined> {
    const { config, monitor } = this.workspace;
    const { port1: ours, port2: port } = new MessageChannel();
    const giveUp = (error: unknown): undefined => {
      monitor.notice('debug', say`The second thread failed: ${reasonOf(error)}`);
    };
    return new Promise<EndpointDigests | undefined>((resolve, reject) => {
      this.worker = new Worker(new URL('./digest-worker.js', import.meta.url), {
        workerData: { task: taskFor(data, config), port },
        transferList: [port],
        // Some of the host's options, such as --input-type, would keep it from starting.
        execArgv: [],
      });
      ours.once('message', resolve);
      this.worker.on('error', reject);
      this.worker.on('exit', () => resolve(receiveMessageOnPort(ours)?.message));
    })
      .catch(giveUp)
      .finally(() => {
        ours.close();
        return this.worker?.terminate();
      });
  }
}

/** The planner needs the records themselves to order a hierarchy, or where the key is unsure. */
function isWorthAThread({ resource, files }: EndpointData): boolean {
  return !resource.keyDoubt && !refersToItself(resource) && sizeOfFiles(files) >= LEAST_BYTES;
}

function taskFor(
  { resource, files, stamp }: EndpointData,
  { encoding, limits }: Config,
): DigestTask {
  const { name, shape, key } = resource;
  return {
    config: { encoding, limits },
    data: { resource: { name, shape }, files, stamp },
    key: key.map(({ scalar, paths }) => ({ scalar, places: paths.map(({ steps }) => steps) })),
  };
}
