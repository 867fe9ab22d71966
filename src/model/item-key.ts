import { Path } from './path.js';
import { referencesOf, scalarsOf } from './shapes.js';
import type { Field, ObjectShape } from './types.js';

/** What tells a collection's items apart: flagged values and required references. */
export function itemKey(item: ObjectShape): Field[] {
  const own = scalarsOf(item)
    .filter(({ name }) => item.properties.get(name)?.isFlagged)
    .map(({ name, scalar }) => ({ name, scalar, paths: [Path.root.to(name)] }));
  const referred = referencesOf(item)
    .filter((reference) => reference.required)
    .flatMap((reference) =>
      scalarsOf(reference.shape).map(({ name, scalar }) => ({
        name,
        scalar,
        paths: [Path.root.to(reference.name).to(name)],
      })),
    );
  return [...own, ...referred];
}
