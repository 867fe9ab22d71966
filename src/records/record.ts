import type { Location, Problem } from '../findings/finding.js';
import type { JsonObject } from '../json/value.js';

interface Entry extends Location {
  /** Its position among all the records of its endpoint, from 0. */
  ordinal: number;
  /** As it stands in the file. Empty if it was too large to hold. */
  text: string;
}

export interface ReadableRecord extends Entry {
  value: JsonObject;
  problem: undefined;
  /** It is known to have no repeated name, and no number whose spelling was lost. */
  isPlain?: boolean;
}

export interface BrokenRecord extends Entry {
  value: undefined;
  problem: Problem;
}

export type DataRecord = ReadableRecord | BrokenRecord;

export interface RecordLimits {
  record_size: number;
  depth: number;
}
