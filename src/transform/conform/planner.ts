import type { Resource, ScalarType } from '../../model/types.js';
import type { Options } from '../project/options.js';
import type { DescriptorCatalog } from './descriptors.js';
import type { MappingNotices } from './notices.js';

/** What all parts of one mapping share. */
export interface MappingScope {
  catalog: DescriptorCatalog;
  notices: MappingNotices;
}

/** One of the values that a function receives. */
export interface Input {
  name: string;
  isLiteral: boolean;
}

/** Where a mapping function is used: the property that it fills and the values that it receives. */
export interface MappingPlace extends MappingScope {
  type: ScalarType;
  /** The descriptor type of the property that is being filled, if it has one. */
  descriptor: Resource | undefined;
  inputs: Input[];
}

/**
 * Checks a mapping function's options at once, and returns a loader that fetches any descriptor
 * values just before rows are read.
 */
export type Planner<Apply> = (
  options: Options,
  place: MappingPlace,
) => () => Apply | Promise<Apply>;
