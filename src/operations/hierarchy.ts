import type { JsonObject } from '../json/value.js';
import { keyHex } from '../keys/digest.js';
import { referredKey } from '../model/key.js';
import type { Resource } from '../model/types.js';

export function refersToItself(resource: Resource): boolean {
  return resource.references.some(({ targets }) =>
    targets.some((target) => target.resource === resource),
  );
}

/** Which records of one endpoint are children of others in it, such as learning standards. */
export class Hierarchy {
  private readonly parents = new Map<string, string[]>();
  private readonly depths = new Map<string, number>();

  constructor(private readonly resource: Resource) {}

  add(key: string, record: JsonObject): void {
    const parents: string[] = [];
    for (const { path, targets } of this.resource.references) {
      const target = targets.find(({ resource }) => resource === this.resource);
      if (!target) continue;
      path.visit(record, (value) => {
        const parent = referredKey(target, value);
        if (parent) parents.push(keyHex(this.resource, parent));
      });
    }
    this.parents.set(key, parents);
  }

  /** How many levels of ancestors a record has among the records added. */
  depthOf(key: string): number {
    // A loop with its own stack, because chains can be far deeper than the call stack.
    const trail = [key];
    const onTrail = new Set(trail);
    for (let current = trail.at(-1); current !== undefined; current = trail.at(-1)) {
      const parents = (this.parents.get(current) ?? []).filter(
        (parent) => this.parents.has(parent) && !onTrail.has(parent),
      );
      const unknown = parents.find((parent) => !this.depths.has(parent));
      if (unknown !== undefined && !this.depths.has(current)) {
        trail.push(unknown);
        onTrail.add(unknown);
        continue;
      }
      const above = parents.reduce(
        (most, parent) => Math.max(most, this.depths.get(parent) ?? -1),
        -1,
      );
      if (!this.depths.has(current)) this.depths.set(current, above + 1);
      onTrail.delete(current);
      trail.pop();
    }
    return this.depths.get(key) ?? 0;
  }
}
