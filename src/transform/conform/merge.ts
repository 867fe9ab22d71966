import type { Problem } from '../../findings/finding.js';
import {
  asList,
  asObject,
  isObject,
  type Json,
  type JsonObject,
  show,
  stringify,
} from '../../json/value.js';
import { keyText, readFields } from '../../model/key.js';
import { meaning } from '../../model/meaning.js';
import { Path } from '../../model/path.js';
import type { Resource, Shape } from '../../model/types.js';
import { safe, say } from '../../text/message.js';

/** Merges records that share a natural key. Each conflicting value is added to `problems`. */
export class Merger {
  readonly problems: Problem[] = [];

  constructor(private readonly resource: Resource) {}

  merge(first: JsonObject, second: JsonObject): JsonObject {
    return asObject(this.values(first, second, this.resource.shape, Path.root));
  }

  private values(a: Json, b: Json, shape: Shape | undefined, path: Path): Json {
    if (shape?.kind === 'list') return this.lists([...asList(a), ...asList(b)], shape.item, path);
    if (shape?.kind === 'object' && isObject(a) && isObject(b)) {
      const merged = { ...a };
      for (const [name, value = null] of Object.entries(b)) {
        const earlier = a[name];
        merged[name] =
          earlier === undefined
            ? value
            : this.values(earlier, value, shape.properties.get(name)?.shape, path.to(name));
      }
      return merged;
    }
    if (shape?.kind === 'scalar' && meaning(shape, a) !== meaning(shape, b)) {
      const summary = say`Rows with one key disagree on ${safe(path.last)}`;
      const message = `${summary}: ${show(a)} and ${show(b)}`;
      const hint = say`Correct one of the rows, or leave the property out of the mapping.`;
      this.problems.push({
        rule: 'merge-conflict',
        severity: 'error',
        summary,
        message,
        path: `$.${path.text.replaceAll('[]', '[*]')}`,
        hint,
      });
    }
    return a;
  }

  /** List items with the same key, which the API would treat as duplicates, are merged into one. */
  private lists(items: Json[], shape: Shape, path: Path): Json[] {
    const fields =
      this.resource.collections.find((collection) => collection.path.text === path.text)?.key ?? [];
    const byIdentity = new Map<string, Json>();
    for (const item of items) {
      const key = readFields(fields, asObject(item));
      const identity = key ? keyText(fields, key) : stringify(item);
      const earlier = byIdentity.get(identity);
      byIdentity.set(
        identity,
        earlier === undefined ? item : this.values(earlier, item, shape, path.each()),
      );
    }
    return [...byIdentity.values()];
  }
}
