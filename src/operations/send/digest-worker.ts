// Runs on a worker thread. See background-digests.ts.
import { type MessagePort, workerData } from 'node:worker_threads';
import type { Config } from '../../config/settings.js';
import { CONTENT_WORDS, contentDigest, KEY_WORDS, keyDigest } from '../../keys/digest.js';
import { tupleReader } from '../../model/accessors.js';
import { readKey } from '../../model/key.js';
import type { Resource, Scalar } from '../../model/types.js';
import type { DataRecord } from '../../records/record.js';
import { type EndpointData, readData } from '../../workspace/data-folder.js';
import { Monitor } from '../../workspace/monitor.js';
import { FileLayout } from './file-layout.js';

/** What the digests depend on, without the functions that cannot pass between threads. */
export interface DigestTask {
  config: Pick<Config, 'encoding' | 'limits'>;
  data: EndpointData<Pick<Resource, 'name' | 'shape'>>;
  key: { scalar: Scalar; places: (readonly string[])[] }[];
}

export interface EndpointDigests extends Pick<FileLayout, 'isLineByLine' | 'fileStarts'> {
  /** The digest of the key and then that of the content, for every record in order. */
  pages: Int32Array[];
}

/** Undefined if a record cannot be read or lacks its key. The planner then needs the record itself. */
async function digestsOf({ config, data, key }: DigestTask): Promise<EndpointDigests | undefined> {
  const resource = {
    ...data.resource,
    key,
    readKeyValues: tupleReader(key.map(({ places }) => places)),
  };
  const layout = new FileLayout();

  function pageOf(records: DataRecord[]): Int32Array | undefined {
    const page = new Int32Array(records.length * (KEY_WORDS + CONTENT_WORDS));
    let end = 0;
    for (const { value } of records) {
      const values = value && readKey(resource, value);
      if (!values) return undefined;
      end = append(page, end, keyDigest(resource, values), KEY_WORDS);
      end = append(page, end, contentDigest(value), CONTENT_WORDS);
    }
    return page;
  }

  const pages: Int32Array[] = [];
  // Validation gives the warnings about these files.
  const monitor = new Monitor({});
  for await (const records of readData({ config, monitor }, data, { isFleeting: true })) {
    const page = pageOf(records);
    if (!page) return undefined;
    pages.push(page);
    layout.note(records);
  }
  return { pages, isLineByLine: layout.isLineByLine, fileStarts: layout.fileStarts };
}

function append(page: Int32Array, end: number, digest: Int32Array, words: number): number {
  for (let word = 0; word < words; word++) page[end + word] = digest[word] ?? 0;
  return end + words;
}

const { task, port }: { task: DigestTask; port: MessagePort } = workerData;
port.postMessage(await digestsOf(task));
