import {
  asList,
  isAbsent,
  isObject,
  type Json,
  type JsonObject,
  LongNumber,
} from '../../json/value.js';
import { isServerAdded } from '../../model/exceptions.js';
import { readBoolean, readNumberOf, spelling } from '../../model/meaning.js';
import type { ServerVersion } from '../../model/server.js';
import { propertyIgnoringCase } from '../../model/shapes.js';
import type { ObjectShape, Scalar, Shape } from '../../model/types.js';
import { partsOf, type Subschema } from './subschema.js';

const FULL_DATE_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)$/;

/**
 * Gives a record as the API would store it, in plain JSON values. A rule is about what the record
 * means, and must not pass or fail by how a value is spelt.
 */
export class StoredForm {
  /** The schemas' spelling of each descriptor value, since the API ignores its letter case. */
  private readonly descriptors = new Map<string, string>();
  /** The schemas' integers that a double cannot hold. */
  private readonly longLimits: bigint[] = [];

  constructor(
    private readonly shape: ObjectShape,
    private readonly version: ServerVersion,
    schemas: Subschema[],
  ) {
    const assertions = schemas.flatMap(partsOf).flatMap((part) => [...part.assertions.values()]);
    for (const limit of assertions.flatMap(({ value }) => [value, ...asList(value)])) {
      if (limit instanceof LongNumber) this.longLimits.push(BigInt(limit.text));
      if (typeof limit === 'string') this.descriptors.set(limit.toLowerCase(), limit);
    }
  }

  of(record: JsonObject): JsonObject {
    return this.object(this.shape, record);
  }

  private object(shape: ObjectShape | undefined, object: JsonObject): JsonObject {
    const stored: JsonObject = {};
    for (const written in object) {
      const property = shape && this.propertyOf(shape, written);
      if (!property && this.isIgnored(shape, written)) continue;
      const value = this.value(property?.shape, object[written]);
      if (value !== undefined) stored[property?.name ?? written] = value;
    }
    return stored;
  }

  private propertyOf(shape: ObjectShape, name: string) {
    const exact = shape.properties.get(name);
    return exact ?? (this.version.isOds ? propertyIgnoringCase(shape, name) : undefined);
  }

  /** A name such as `valueOf` would break ajv's comparison of objects. */
  private isIgnored(shape: ObjectShape | undefined, name: string): boolean {
    const place = shape === this.shape ? 'root' : shape?.isReference ? 'reference' : 'other';
    return name in Object.prototype || isServerAdded(name, place);
  }

  private value(shape: Shape | undefined, value: Json | undefined): Json | undefined {
    if (isAbsent(value)) return undefined;
    if (Array.isArray(value)) {
      const itemShape = shape?.kind === 'list' ? shape.item : undefined;
      return value.map((item) => this.value(itemShape, item) ?? null);
    }
    if (isObject(value)) return this.object(shape?.kind === 'object' ? shape : undefined, value);
    if (shape?.kind === 'scalar') return this.scalar(shape, value);
    return value instanceof LongNumber ? Number(value) : value;
  }

  /** A value that is not of its type is left as text. */
  private scalar(scalar: Scalar, value: Json): Json | undefined {
    const { type, descriptor } = scalar;
    if (type === 'string' && !descriptor) return String(value);
    if (value === '') return undefined;
    if (descriptor) return this.descriptors.get(String(value).toLowerCase()) ?? String(value);
    if (type === 'boolean') return readBoolean(value) ?? String(value);
    if (type === 'integer' || type === 'number') {
      const digits = readNumberOf(scalar, value);
      return digits === undefined ? String(value) : this.number(digits);
    }
    // Moving a date-time to UTC could change its day.
    if (type === 'date-time' && FULL_DATE_TIME.test(String(value))) return value;
    return spelling(scalar, value);
  }

  /** An integer that would round to the same double as a limit is moved to its own side of it. */
  private number(digits: string): number {
    const number = Number(digits);
    if (Number.isSafeInteger(number) || digits.includes('.')) return number;
    const exact = BigInt(digits);
    const limit = this.longLimits.find((each) => Number(each) === number);
    if (limit === undefined || this.longLimits.includes(exact)) return number;
    return number + Math.abs(number) * Number.EPSILON * (exact > limit ? 1 : -1);
  }
}
