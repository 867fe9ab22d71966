import type { Resource } from '../../model/types.js';
import type { Options } from '../project/options.js';
import type { DescriptorCatalog } from './descriptors.js';

/** What a function knows of its place in a mapping. */
export interface MappingPlace {
  catalog: DescriptorCatalog;
  /** The descriptor type of the property that is being filled, if it has one. */
  descriptor: Resource | undefined;
  /** The names of the values that it is given. */
  names: string[];
}

/** Checks its options at once. Descriptor values are loaded later, when the rows are about to come. */
export type Planner<Apply> = (options: Options, site: MappingPlace) => () => Apply | Promise<Apply>;
