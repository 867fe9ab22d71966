import type { Stats } from 'node:fs';
import type { Config } from '../config/settings.js';
import { SetupError } from '../errors.js';
import { withSpelling } from '../model/number-spelling.js';
import type { Resource } from '../model/types.js';
import { stampOf, stampOfFile } from '../records/folder.js';
import { type ReadOptions, readRecords } from '../records/reader.js';
import type { DataRecord } from '../records/record.js';
import { safe, say } from '../text/message.js';
import type { Workspace } from './connect.js';
import { type EndpointFiles, listEndpointFiles } from './endpoint-files.js';
import type { Monitor } from './monitor.js';
import { describeUnmatched, mayBeData, type UnreadFile } from './unread-files.js';

/** One endpoint's data files. */
export interface EndpointData<R = Resource> {
  resource: R;
  files: string[];
  /** Shows whether the files change between two passes. */
  stamp: string;
}

/** The data folder, matched to the API's endpoints. */
export class DataFolder {
  /** In load order. */
  readonly endpoints: EndpointData[] = [];
  private readonly contents: EndpointFiles;

  constructor(private readonly workspace: Pick<Workspace, 'config' | 'model'>) {
    this.contents = listEndpointFiles(workspace.config.data_dir, workspace.model);
    for (const resource of workspace.model.resources.values()) {
      const entries = this.contents.entries.filter((entry) => entry.resource === resource);
      const files = entries.flatMap((entry) => entry.files);
      if (files.length > 0) this.endpoints.push({ resource, files, stamp: stampOf(files) });
    }
  }

  /** Whether all of an endpoint's files are under a folder named for its namespace. */
  namesNamespaceOf(resource: Resource): boolean {
    return this.contents.entries.every(
      (entry) => entry.resource !== resource || entry.hasNamespace,
    );
  }

  /** The files that are not read, apart from those of endpoints outside the selection. */
  unreadFiles(isSelected: (resource: Resource) => boolean): UnreadFile[] {
    return this.contents.unmatched
      .filter(({ resource }) => !resource || isSelected(resource))
      .map(describeUnmatched);
  }

  /** Whether a file that is not read may hold records of this endpoint. */
  mayLackRecordsOf(resource: Resource): boolean {
    if (this.workspace.config.validate.rules['unread-file'] === 'off') return false;
    return this.contents.unmatched.some(
      (unread) => unread.resource === resource && mayBeData(unread),
    );
  }

  of(resource: Resource): EndpointData | undefined {
    return this.endpoints.find((data) => data.resource === resource);
  }

  /**
   * The selected endpoints that have files. Throws if there are none, which nearly always means a
   * wrong path or a failed export.
   */
  pick(isSelected: (resource: Resource) => boolean): EndpointData[] {
    const picked = this.endpoints.filter((data) => isSelected(data.resource));
    if (picked.length > 0) return picked;
    const folder = this.workspace.config.data_dir;
    if (this.endpoints.length > 0) {
      const names = this.endpoints.slice(0, 5).map((data) => data.resource.name);
      throw new SetupError(
        say`The data folder ${safe(folder)} has no files for the selected endpoints.`,
        {
          hint: say`Check -s and -e. It has files for ${safe(names.join(', '))}${safe(this.endpoints.length > 5 ? ' and more' : '')}.`,
        },
      );
    }
    const [unread] = this.unreadFiles(() => true);
    if (unread) {
      throw new SetupError(
        say`The data folder ${safe(folder)} has no data files. ${safe(unread.file)}: ${unread.problem.message}.`,
        {
          hint: unread.problem.hint,
        },
      );
    }
    const hasTables = this.contents.others.some((file) => /\.(csv|tsv|xlsx?)$/i.test(file));
    throw new SetupError(say`The data folder ${safe(folder)} has no data files.`, {
      hint: say`Check data_dir. Files are named after their endpoint, such as students.jsonl.${safe(hasTables ? ' CSV and spreadsheets must be turned into JSONL first.' : '')}`,
    });
  }
}

/** Streams an endpoint's records. Passes share ordinals, so the files must stay as they were. */
export async function* readData(
  { config, monitor }: { config: Pick<Config, 'encoding' | 'limits'>; monitor: Monitor },
  { resource, files, stamp }: EndpointData<Pick<Resource, 'name' | 'shape'>>,
  options: Pick<ReadOptions, 'isFleeting' | 'skips'> = {},
): AsyncGenerator<DataRecord[]> {
  const { encoding, limits } = config;
  const onLegacyEncoding = (file: string) =>
    monitor.warn(
      say`${safe(file)} is not UTF-8 and was read as ${safe(encoding)}. If that is wrong, set \`encoding\`.`,
    );
  const changed = () =>
    new SetupError(
      say`The files for ${safe(resource.name)} changed during the run: ${safe(files.join(', '))}.`,
      { hint: say`Let the export finish, then run again.` },
    );
  // Another file may stand in a file's place for just the moment in which it is opened.
  const stamps = stamp.split(',');
  let wasSwapped = false;
  const onOpen = (index: number, stats: Stats) => {
    wasSwapped ||= stampOfFile(stats) !== stamps[index];
  };

  if (stampOf(files) !== stamp) throw changed();
  const reading = { ...options, encoding, limits, onOpen, onLegacyEncoding };
  for await (const records of readRecords(files, reading)) {
    monitor.throwIfStopped();
    if (wasSwapped) throw changed();
    for (const record of records)
      if (record.value && !record.isPlain)
        record.value = withSpelling(resource, record.text, record.value);
    yield records;
  }
  if (stampOf(files) !== stamp) throw changed();
}
