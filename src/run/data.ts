import { SetupError } from '../errors.js';
import type { Resource } from '../model/types.js';
import { stampOf } from '../records/folder.js';
import { readRecords } from '../records/reader.js';
import type { DataRecord } from '../records/record.js';
import { safe, say } from '../text/message.js';
import type { Workspace } from './connect.js';
import { type EndpointFiles, listEndpointFiles } from './endpoint-files.js';

/** One endpoint's data files. */
export interface EndpointData {
  resource: Resource;
  files: string[];
  /** Shows whether the files change between two passes. */
  stamp: string;
}

/** The data folder, matched to the API's endpoints. */
export class DataFolder {
  /** In load order. */
  readonly endpoints: EndpointData[] = [];
  private readonly contents: EndpointFiles;

  constructor(private readonly workspace: Pick<Workspace, 'config' | 'model' | 'monitor'>) {
    this.contents = listEndpointFiles(workspace.config.data_dir, workspace.model);
    for (const { path, suggestion } of this.contents.strays) this.warnOfStray(path, suggestion);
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

  of(resource: Resource): EndpointData | undefined {
    return this.endpoints.find((data) => data.resource === resource);
  }

  /** Having nothing to work on is an error: it is nearly always a wrong path or a failed export. */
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
    const hasTables = this.contents.others.some((file) => /\.(csv|tsv|xlsx?)$/i.test(file));
    throw new SetupError(say`The data folder ${safe(folder)} has no data files.`, {
      hint: say`Check data_dir. Files are named after their endpoint, such as students.jsonl.${safe(hasTables ? ' CSV and spreadsheets must be turned into JSONL first.' : '')}`,
    });
  }

  private warnOfStray(path: string, suggestion: string | undefined): void {
    const hint = suggestion ? say` Did you mean ${safe(suggestion)}?` : '';
    this.workspace.monitor.warn(
      say`${safe(path)} matches no endpoint of this API and is not read.${hint}`,
    );
  }
}

/** Streams an endpoint's records. Passes share ordinals, so the files must stay as they were. */
export async function* readData(
  { config, monitor }: Pick<Workspace, 'config' | 'monitor'>,
  { resource, files, stamp }: EndpointData,
): AsyncGenerator<DataRecord[]> {
  const { encoding, limits } = config;
  const onLegacyEncoding = (file: string) =>
    monitor.warn(
      say`${safe(file)} is not UTF-8 and was read as ${safe(encoding)}. If that is wrong, set \`encoding\`.`,
    );
  const ensureUnchanged = () => {
    if (stampOf(files) === stamp) return;
    throw new SetupError(
      say`The files for ${safe(resource.name)} changed during the run: ${safe(files.join(', '))}.`,
      {
        hint: say`Let the export finish, then run again.`,
      },
    );
  };
  ensureUnchanged();
  for await (const records of readRecords(files, { encoding, limits, onLegacyEncoding })) {
    monitor.throwIfStopped();
    yield records;
  }
  ensureUnchanged();
}
