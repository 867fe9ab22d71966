import { parseJson } from '../json/parse.js';
import { asList, asObject, isAbsent, isObject, type Json, type JsonObject } from '../json/value.js';
import { type Key, keyText, referredKey } from '../model/key.js';
import type { Resource } from '../model/types.js';

export interface KeyChange {
  resource: Resource;
  from: Key;
  to: Key;
}

/**
 * A referring record as it reads after a key change. `isAtRoot` if a reference outside its
 * collections has changed, which on an ODS is a change of the record's own row.
 */
export function followKeyChange(
  child: Resource,
  body: string,
  { resource, from, to }: KeyChange,
): { record: JsonObject; isAtRoot: boolean } {
  const record = asObject(parseJson(body));
  const changed = new Map<string, Json>();
  let isAtRoot = false;
  for (const { path, targets } of child.references) {
    const target = targets.find((each) => each.resource === resource);
    if (!target) continue;
    path.visit(record, (reference) => {
      const key = referredKey(target, reference) ?? [];
      if (keyText(resource.key, key) !== keyText(resource.key, from)) return;
      isAtRoot ||= path.steps.length === 1;
      for (const [part, property] of target.properties.entries()) {
        const value = to[part] ?? null;
        if (String(value) !== String(from[part])) changed.set(path.to(property).text, value);
        asObject(reference)[property] = value;
      }
    });
  }
  // Unified places are one column, so they change together.
  for (const { paths } of child.unified) {
    const value = paths.map(({ text }) => changed.get(text)).find((each) => each !== undefined);
    if (value !== undefined) for (const { steps } of paths) overwrite(record, steps, value);
  }
  return { record, isAtRoot };
}

function overwrite(
  holder: Json | undefined,
  [step = '', ...rest]: readonly string[],
  value: Json,
): void {
  if (!isObject(holder)) for (const item of asList(holder)) overwrite(item, rest, value);
  else if (rest.length > 0) overwrite(holder[step], rest, value);
  else if (!isAbsent(holder[step])) holder[step] = value;
}
