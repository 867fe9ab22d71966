import type { Value } from '../../python/values.js';

/** Rows are shared between nodes, and so are never changed. */
export interface Row {
  readonly cells: readonly Value[];
  /** The source row that this row came from, such as `roster.csv:3`. */
  readonly origin: string;
}
