import { isAbsent, type JsonObject } from '../json/value.js';
import { stored } from './meaning.js';
import type { ServerVersion } from './server.js';
import type { ObjectShape, Property, Scalar } from './types.js';

// The ODS reads a record into .NET objects, where a value that was not given is 0 or false.

/**
 * Matches integers that identify and are not amounts. In those, the ODS takes 0 for "not given".
 */
const IDENTIFYING_NAME = /(Id|Year|Number)$|Sequence|^sequence|^(year|number|version)$/;

export function isQuantity(name: string, { type }: Scalar): boolean {
  return type === 'number' || (type === 'integer' && !IDENTIFYING_NAME.test(name));
}

/** What an ODS before 7 stores for a required value that is missing, where it does not refuse. */
export function defaultFor(
  { name, required, shape }: Omit<Property, 'isFlagged'>,
  version: ServerVersion,
): 0 | false | undefined {
  if (!required || shape.kind !== 'scalar' || shape.identity || version.atLeast(7))
    return undefined;
  if (shape.type === 'boolean') return false;
  return isQuantity(name, shape) ? 0 : undefined;
}

/** Before 7.1, the ODS drops an optional reference in which a field is missing, or a number 0. */
export function isDroppedReference(
  { isReference, properties }: ObjectShape,
  reference: JsonObject,
  version: ServerVersion,
): boolean {
  if (!isReference || version.atLeast(7, 1)) return false;
  return [...properties.values()].some(({ name, shape }) => {
    const value = reference[name];
    if (isAbsent(value)) return true;
    if (shape.kind !== 'scalar' || shape.type === 'string') return false;
    return value === '' || stored(shape, value) === '0';
  });
}
