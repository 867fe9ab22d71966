import { LRUCache } from 'lru-cache';
import { isObject, type Json } from '../../json/value.js';
import { defaultFor } from '../../model/defaults.js';
import { ownCopy } from '../../text/copy.js';
import { safe, say } from '../../text/message.js';
import { errorIf, type Fault, fault } from '../problems.js';
import { judgeDate, judgeDateTime, judgeTime } from './dates.js';
import { hasStrictBooleans, judgeBoolean, judgeNumber, wrongType } from './numbers.js';
import type { ScalarProperty } from './scalar-property.js';
import { judgeText } from './text.js';

const JUDGES = {
  string: judgeText,
  integer: judgeNumber,
  number: judgeNumber,
  boolean: judgeBoolean,
  date: judgeDate,
  'date-time': judgeDateTime,
  time: judgeTime,
};

const MOST_PASSED = 10_000;
const INT32_MAX = 2 ** 31 - 1;

/** Checks the values of one property. */
export class ScalarCheck {
  private readonly type: ScalarProperty['scalar']['type'];
  /** Bounds on the value of a number, or on the length of a string. */
  private readonly least: number;
  private readonly most: number;
  /**
   * 10 to the power of the scale. A value times this is whole unless it has too many decimal
   * places.
   */
  private readonly unit: number | undefined;
  /** Dates and times that have passed, of which a file has few different ones. Made on first use. */
  private passed: LRUCache<string, true> | undefined;

  constructor(private readonly property: ScalarProperty) {
    const { type, minLength = 0, maxLength = Number.POSITIVE_INFINITY, bits } = property.scalar;
    const { minimum = Number.NEGATIVE_INFINITY, maximum = Number.POSITIVE_INFINITY } =
      property.scalar;
    const widest = type === 'integer' && bits === 32 ? INT32_MAX : Number.MAX_SAFE_INTEGER;
    this.type = type;
    this.least = type === 'string' ? Math.max(1, minLength) : Math.max(minimum, -widest);
    this.most = type === 'string' ? maxLength : Math.min(maximum, widest);
    const scale = type === 'integer' ? 0 : property.scalar.scale;
    this.unit = scale === undefined ? undefined : 10 ** scale;
  }

  /** A quick test that nearly every value passes. What it passes, `judge` would pass too. */
  isPlainlyFine(value: Json, mayHoldMarkup: boolean): boolean {
    const { type } = this;
    if (typeof value === 'string') {
      if (type !== 'string') return this.passed?.has(value) ?? false;
      const fits = value.length >= this.least && value.length <= this.most;
      return (
        fits &&
        !mayHoldMarkup &&
        isVisible(value.charCodeAt(0)) &&
        isVisible(value.charCodeAt(value.length - 1))
      );
    }
    if (typeof value !== 'number') return typeof value === 'boolean' && type === 'boolean';
    const fits = value >= this.least && value <= this.most && value !== 0;
    if (!fits || (type !== 'integer' && type !== 'number')) return false;
    const { unit } = this;
    return unit === undefined || Math.round(value * unit) / unit === value;
  }

  judge(value: Exclude<Json, null>): Fault[] {
    if (value === '') return [empty(this.property)];
    if (isObject(value) || Array.isArray(value)) return [wrongType(this.property)];
    const faults = JUDGES[this.type](this.property, value);
    if (faults.length === 0 && this.type !== 'string' && typeof value === 'string') {
      this.passed ??= new LRUCache({ max: MOST_PASSED });
      this.passed.set(ownCopy(value), true);
    }
    return faults;
  }
}

const isVisible = (code: number) => code > 0x20 && code < 0x7f;

function empty(property: ScalarProperty): Fault {
  const { name, required, scalar, version } = property;
  if (required)
    return fault(
      'required',
      errorIf(defaultFor({ name, required, shape: scalar }, version) === undefined),
      say`${safe(name)} is required but empty`,
      say`Give it a value.`,
    );
  return fault(
    'empty-string',
    errorIf(refusesEmpty(property)),
    say`${safe(name)} is an empty string`,
    say`Leave the property out.`,
  );
}

/**
 * Whether the server refuses an empty string in an optional property. The ODS mostly takes it for
 * no value.
 */
function refusesEmpty({ scalar, version }: ScalarProperty): boolean {
  const { type, descriptor, minLength = 0 } = scalar;
  if (descriptor) return version.atLeast(7, 2);
  if (!version.isOds) return type !== 'string' || minLength > 0;
  return type === 'time' || (type === 'boolean' && hasStrictBooleans(version));
}
