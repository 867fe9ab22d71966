import { readFileSync } from 'node:fs';
import { newerFormat, SetupError, tryTo } from '../errors.js';
import { tryParseJson } from '../json/parse.js';
import {
  asList,
  asNumber,
  asObject,
  asText,
  isObject,
  type Json,
  stringify,
} from '../json/value.js';
import type { Metadata } from '../model/compile.js';
import { replaceFile } from '../records/output-file.js';
import { decodeText } from '../text/encoding.js';
import { safe, say } from '../text/message.js';

const FORMAT_VERSION = 1;

/** An API's model and descriptor values. */
export interface Snapshot {
  apiVersion: string;
  metadata: Metadata;
  /** `namespace#codeValue` by resource id. A type that could not be read is left out. */
  values: Map<string, string[]>;
}

/** The same API always gives the same bytes: all is sorted, and there is no time or host in it. */
export function writeSnapshot(file: string, { apiVersion, metadata, values }: Snapshot): void {
  const document = (json: Json) => {
    const { swagger, openapi, info, paths, definitions, parameters, responses, components } =
      asObject(json);
    const { securitySchemes: _, ...shared } = asObject(components);
    const version = asObject(info).version;
    return {
      swagger,
      openapi,
      info: { version },
      paths,
      definitions,
      parameters,
      responses,
      components: components && shared,
    };
  };
  const content = {
    api_version: apiVersion,
    dependencies: asList(metadata.dependencies)
      .map(sorted)
      .map(stringify)
      .sort()
      .map((entry) => tryParseJson(entry) ?? null),
    descriptor_values: Object.fromEntries([...values].map(([id, list]) => [id, list.toSorted()])),
    descriptors: document(metadata.descriptors),
    resources: document(metadata.resources),
  };
  replaceFile(
    file,
    `${layout({ lightbeam_snapshot: FORMAT_VERSION, ...asObject(sorted(content)) }, 0)}\n`,
  );
}

export function readSnapshot(file: string): Snapshot {
  const content = asObject(
    tryParseJson(decodeText(tryTo(`read the snapshot ${file}`, () => readFileSync(file)))),
  );
  const version = asNumber(content.lightbeam_snapshot);
  if (version !== undefined && version > FORMAT_VERSION)
    throw newerFormat(`The snapshot ${file}`, version, FORMAT_VERSION);
  const { resources, descriptors, dependencies = [] } = content;
  if (version === undefined || !isObject(resources) || !isObject(descriptors)) {
    throw new SetupError(say`${safe(file)} is not a whole snapshot.`, {
      hint: say`Write one with \`lightbeam snapshot --out FILE\`.`,
    });
  }
  const values = Object.entries(asObject(content.descriptor_values)).map(
    ([id, list]) => [id, asList(list).map(String)] as const,
  );
  return {
    apiVersion: asText(content.api_version) ?? '',
    metadata: { resources, descriptors, dependencies },
    values: new Map(values),
  };
}

/**
 * Sorts keys, and drops descriptions and summaries, which are most of a document's size. A schema
 * property of such a name is an object, and so is kept.
 */
function sorted(value: Json): Json {
  if (Array.isArray(value)) return value.map(sorted);
  if (!isObject(value)) return value;
  const members = Object.entries(value)
    .filter(
      ([name, member]) =>
        member !== undefined && !(PROSE.includes(name) && typeof member === 'string'),
    )
    .sort(([a], [b]) => (a < b ? -1 : 1));
  return Object.fromEntries(members.map(([name, member = null]) => [name, sorted(member)]));
}

const PROSE = ['description', 'summary'];
const LONGEST_LINE = 120;

/** Short things take one line each, so that a change shows as a small diff. */
function layout(value: Json, depth: number): string {
  const text = stringify(value);
  if (text.length <= LONGEST_LINE || !(Array.isArray(value) || isObject(value))) return text;
  const members = Array.isArray(value)
    ? value.map((item) => layout(item, depth + 1))
    : Object.entries(value).map(
        ([name, member = null]) => `${JSON.stringify(name)}: ${layout(member, depth + 1)}`,
      );
  const margin = `\n${' '.repeat(depth)}`;
  return `${text[0]}${margin} ${members.join(`,${margin} `)}${margin}${text.at(-1)}`;
}
