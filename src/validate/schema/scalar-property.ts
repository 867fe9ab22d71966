import type { ServerVersion } from '../../model/server.js';
import type { Scalar } from '../../model/types.js';

/** A property that holds a scalar, with all that decides what the server accepts there. */
export interface ScalarProperty {
  name: string;
  scalar: Scalar;
  required: boolean;
  /** Whether the property is part of a descriptor's own record. */
  inDescriptor: boolean;
  inReference: boolean;
  version: ServerVersion;
}

export const TYPE_NAMES = {
  string: 'a string',
  integer: 'a whole number',
  number: 'a number',
  boolean: 'true or false',
  date: 'a date',
  'date-time': 'a date and time',
  time: 'a time of day',
} as const;
