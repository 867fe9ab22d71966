import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { errorMessage, SetupError, tryTo } from '../errors.js';
import { tryParseJson } from '../json/parse.js';
import { asObject, type Json } from '../json/value.js';
import type { Metadata } from '../model/compile.js';
import { PERSON_LINKS } from '../model/exceptions.js';
import type { Model } from '../model/types.js';
import { readSnapshot, type Snapshot } from '../state/snapshot.js';
import { decodeText } from '../text/encoding.js';
import { builtInMetadata } from './built-in/documents.js';

/** The model to serve. A snapshot also brings its descriptor values and its API's version. */
export function readSpec(path: string | undefined): Partial<Snapshot> & { metadata: Metadata } {
  if (path === undefined) return { metadata: builtInMetadata() };
  const isFolder = tryTo(`read ${path}`, () => statSync(path)).isDirectory();
  return isFolder ? { metadata: readSpecFolder(path) } : readSnapshot(path);
}

/** Reads resources.json, descriptors.json and, if it is there, dependencies.json. Each may be gzipped. */
function readSpecFolder(folder: string): Metadata {
  const fileOf = (name: string): string => {
    const plain = join(folder, `${name}.json`);
    return !existsSync(plain) && existsSync(`${plain}.gz`) ? `${plain}.gz` : plain;
  };
  const read = (name: string): Json => {
    const file = fileOf(name);
    const json = tryParseJson(decodeText(bytesOf(file)));
    if (name === 'dependencies' ? Array.isArray(json) : asObject(json).paths) return json ?? null;
    throw new SetupError(`${file} is not the ${name} document of an Ed-Fi API.`, {
      hint: 'Save it as JSON from the URL that the API lists for it.',
    });
  };
  return {
    resources: read('resources'),
    descriptors: read('descriptors'),
    dependencies: existsSync(fileOf('dependencies')) ? read('dependencies') : [],
  };
}

function bytesOf(file: string): Buffer {
  const bytes = tryTo(`read ${file}`, () => readFileSync(file));
  if (!file.endsWith('.gz')) return bytes;
  try {
    return gunzipSync(bytes);
  } catch (error) {
    throw new SetupError(`${file} is not a whole gzip file (${errorMessage(error)}).`, {
      hint: 'Compress it again, or put the plain JSON beside it.',
      cause: error,
    });
  }
}

/** What the dependencies URL answers. People come a second time, for updates. */
export function dependenciesOf({ resources }: Model): Json {
  const all = [...resources.values()].filter((resource) => !resource.isBuiltIn);
  const entries = all.flatMap((resource) => {
    const entry = { resource: `/${resource.id}`, order: resource.order };
    if (!resource.isPerson) return { ...entry, operations: ['Create', 'Update'] };
    const links = all.filter(({ id }) => PERSON_LINKS[resource.id]?.includes(id));
    const order = (links.at(-1) ?? resource).order + 1;
    return [
      { ...entry, operations: ['Create'] },
      { ...entry, order, operations: ['Update'] },
    ];
  });
  return entries.sort((a, b) => a.order - b.order);
}
