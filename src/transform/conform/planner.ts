import type { Resource } from '../../model/types.js';
import type { Options } from '../project/options.js';
import type { DescriptorCatalog } from './descriptors.js';

/** Where a mapping function is used: the property that it fills and the values that it receives. */
export interface MappingPlace {
  catalog: DescriptorCatalog;
  /** The descriptor type of the property that is being filled, if it has one. */
  descriptor: Resource | undefined;
  /** The names of the values that the function receives. */
  names: string[];
}

/**
 * Checks a mapping function's options at once, and returns a loader that fetches any descriptor
 * values just before rows are read.
 */
export type Planner<Apply> = (
  options: Options,
  place: MappingPlace,
) => () => Apply | Promise<Apply>;
