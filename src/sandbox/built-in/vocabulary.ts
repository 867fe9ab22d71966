import type { JsonObject } from '../../json/value.js';

/** The building blocks from which the built-in model is written. */
export type Part =
  | { kind: 'scalar'; schema: JsonObject }
  | { kind: 'reference'; noun: string; rename: Record<string, string> }
  | { kind: 'list'; name: string; item: Entity };

export interface Entity {
  key: Record<string, Part>;
  required?: Record<string, Part>;
  optional?: Record<string, Part>;
}

const scalar = (schema: JsonObject): Part => ({ kind: 'scalar', schema });

export const text = (maxLength: number) => scalar({ type: 'string', minLength: 1, maxLength });
export const descriptor = scalar({ type: 'string', maxLength: 306 });
export const date = scalar({ type: 'string', format: 'date' });
export const dateTime = scalar({ type: 'string', format: 'date-time' });
export const time = scalar({ type: 'string' });
export const flag = scalar({ type: 'boolean' });
export const organizationId = scalar({ type: 'integer', format: 'int64' });
export const integer = (minimum?: number, maximum?: number) =>
  scalar({ type: 'integer', format: 'int32', minimum, maximum });
export const decimal = (minimum?: number, maximum?: number) =>
  scalar({ type: 'number', format: 'double', minimum, maximum });

/** `rename` gives the query parameters that carry a role. */
export const reference = (noun: string, rename: Record<string, string> = {}): Part => ({
  kind: 'reference',
  noun,
  rename,
});

export const list = (name: string, item: Entity): Part => ({ kind: 'list', name, item });

/** A list whose items hold one descriptor or one reference. */
export const listOf = (name: string, property: string, part = descriptor) =>
  list(name, { key: { [property]: part } });
