import { Path } from '../model/path.js';
import type { ServerVersion } from '../model/server.js';
import { scalarsOf } from '../model/shapes.js';
import type { Field, Resource } from '../model/types.js';

/** The fields that this version filters by. Descriptors have none before 7.2. */
export function filtersOf(resource: Resource, version: ServerVersion): Field[] {
  if (!version.isOds) return api8Filters(resource);
  return resource.isDescriptor && !version.atLeast(7, 2) ? [] : resource.filters;
}

/** API 8 filters descriptors by each of their fields, whichever the given documents list. */
export function api8Filters({ isDescriptor, filters, shape }: Resource): Field[] {
  if (!isDescriptor) return filters;
  return scalarsOf(shape).map(
    ({ name, scalar }) =>
      filters.find((field) => field.name === name) ?? { name, scalar, paths: [Path.root.to(name)] },
  );
}
