import type { Row } from '../../api/rows.js';
import { parseVerbatim } from '../../json/parse.js';
import { asObject, isObject, type Json, type JsonObject, stringify } from '../../json/value.js';
import { isServerAdded } from '../../model/exceptions.js';
import type { Resource } from '../../model/types.js';
import { matchesAny } from '../../text/wildcard.js';

export interface ProjectionOptions {
  /** Top-level properties to keep, in which `*` stands for any text. By default, all. */
  keepKeys?: readonly string[] | undefined;
  dropKeys?: readonly string[] | undefined;
  /** Strips what the server adds, so that the files can be sent elsewhere. */
  portable?: boolean | undefined;
}

/** Makes the line for a row. Keys are judged for each record, since records differ in which they have. */
export function projection(resource: Resource, options: ProjectionOptions): (row: Row) => string {
  const { keepKeys = [], dropKeys = [], portable } = options;
  if (keepKeys.length === 0 && dropKeys.length === 0 && !portable) return (row) => row.text;
  const isKept = matchesAny(keepKeys.length > 0 ? keepKeys : ['*']);
  const isDropped = matchesAny(dropKeys);
  const isAdded = (name: string) =>
    isServerAdded(name, 'root') && !resource.shape.properties.has(name);
  return ({ text }) => {
    const members = Object.entries(asObject(parseVerbatim(text))).filter(
      ([name]) => isKept(name) && !isDropped(name) && !(portable && isAdded(name)),
    );
    const record: JsonObject = Object.fromEntries(members);
    return stringify(portable ? stripped(record, '') : record);
  };
}

function stripped(value: Json, holder: string): Json {
  if (Array.isArray(value)) return value.map((item) => stripped(item, holder));
  if (!isObject(value)) return value;
  const place = holder.endsWith('Reference') ? 'reference' : 'other';
  const members = Object.entries(value).filter(([name]) => !isServerAdded(name, place));
  return Object.fromEntries(members.map(([name, member = null]) => [name, stripped(member, name)]));
}
