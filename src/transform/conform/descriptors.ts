import { ReadFailure } from '../../api/rows.js';
import { ApiError, reasonOf } from '../../errors.js';
import { tryParseJson } from '../../json/parse.js';
import { isObject, type Json } from '../../json/value.js';
import { descriptorValue, readKey } from '../../model/key.js';
import type { Resource } from '../../model/types.js';
import { readRecords } from '../../records/reader.js';
import { safe, say } from '../../text/message.js';
import type { Workspace } from '../../workspace/connect.js';
import { listEndpointFiles } from '../../workspace/endpoint-files.js';
import { endpointsByName } from '../../workspace/endpoints.js';

const isIn = (namespace: string, uri: string) =>
  uri.toLowerCase().startsWith(namespace.toLowerCase());

/** The values of one descriptor type. */
export class DescriptorValues {
  private readonly byLowerCase = new Map<string, Set<string>>();
  readonly codes = new Set<string>();

  constructor(readonly type: Resource) {}

  add(uri: string): void {
    const code = uri.slice(uri.indexOf('#') + 1);
    this.codes.add(code);
    for (const spelling of [code, uri].map((text) => text.toLowerCase())) {
      this.byLowerCase.set(
        spelling,
        (this.byLowerCase.get(spelling) ?? new Set<string>()).add(uri),
      );
    }
  }

  /** The URIs that a code value or a URI may mean, in any letter case. Namespaces can share a code. */
  find(text: string, namespace: string | undefined): string[] {
    const uris = [...(this.byLowerCase.get(text.trim().toLowerCase()) ?? [])];
    return namespace ? uris.filter((uri) => isIn(namespace, uri)) : uris;
  }

  hasNamespace(namespace: string): boolean {
    return [...this.byLowerCase.keys()].some((spelling) => isIn(namespace, spelling));
  }
}

/**
 * Loads and caches each descriptor type's values, from the API, the output folder and this
 * transform's destinations.
 */
export class DescriptorCatalog {
  readonly endpoints: Map<string, Resource>;
  private readonly loaded = new Map<Resource, Promise<DescriptorValues>>();
  private readonly written = new Map<Resource, string[]>();

  constructor(
    readonly workspace: Workspace,
    /** The output folder, if it exists, and the files in it that this transform will replace. */
    private readonly folder: string | undefined,
    private readonly outputs: string[],
  ) {
    this.endpoints = endpointsByName(workspace.model);
  }

  /**
   * Remembers a record that a destination wrote, if it is a descriptor, so that mappings can use
   * its value.
   */
  addWritten(endpoint: string, text: string): void {
    const type = this.endpoints.get(endpoint.toLowerCase());
    if (!type?.isDescriptor) return;
    const uris = this.written.get(type) ?? [];
    uris.push(...uriOf(type, tryParseJson(text)));
    this.written.set(type, uris);
  }

  of(type: Resource): Promise<DescriptorValues> {
    const values = this.loaded.get(type) ?? this.load(type);
    this.loaded.set(type, values);
    return values;
  }

  private async load(type: Resource): Promise<DescriptorValues> {
    const values = new DescriptorValues(type);
    const fromApi = await this.workspace.descriptors.fresh(type).catch((error: unknown) => {
      throw error instanceof ReadFailure
        ? new ApiError(
            say`Cannot read the ${safe(type.name)} that a mapping needs: ${reasonOf(error)}`,
          )
        : error;
    });
    for (const uri of [...fromApi, ...(this.written.get(type) ?? [])]) values.add(uri);
    for await (const records of readRecords(this.filesOf(type), this.workspace.config)) {
      for (const uri of records.flatMap(({ value }) => uriOf(type, value))) values.add(uri);
    }
    return values;
  }

  private filesOf(type: Resource): string[] {
    const entries = this.folder ? listEndpointFiles(this.folder, this.workspace.model).entries : [];
    return entries
      .flatMap(({ resource, files }) => (resource === type ? files : []))
      .filter((file) => !this.outputs.includes(file));
  }
}

function uriOf(type: Resource, record: Json | undefined): string[] {
  const key = isObject(record) ? readKey(type, record) : undefined;
  return key ? [descriptorValue(key)] : [];
}
