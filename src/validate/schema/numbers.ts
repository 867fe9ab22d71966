import { asNumber, type Json, LongNumber } from '../../json/value.js';
import { isQuantity } from '../../model/defaults.js';
import { readBoolean, readNumberOf } from '../../model/meaning.js';
import type { ServerVersion } from '../../model/server.js';
import { type Message, safe, say } from '../../text/message.js';
import { errorIf, type Fault, fault } from '../problems.js';
import { type ScalarProperty, TYPE_NAMES } from './scalar-property.js';

export function wrongType({ name, scalar }: ScalarProperty, hint?: Message): Fault {
  const advice = hint ?? say`Correct the value, or leave an optional property out.`;
  return fault(
    'wrong-type',
    'error',
    say`${safe(name)} must be ${safe(TYPE_NAMES[scalar.type])}`,
    advice,
  );
}

export function judgeNumber(property: ScalarProperty, value: Json): Fault[] {
  const { name, scalar } = property;
  const digits = readNumberOf(scalar, value);
  if (digits === undefined || (scalar.type === 'integer' && digits.includes('.')))
    return [wrongType(property)];

  const misspelt = spellingFault(property, value);
  if (misspelt?.severity === 'error') return [misspelt];
  const refusal = outOfRange(property, digits) ?? (digits === '0' ? zero(property) : undefined);
  if (refusal) return [refusal];
  const faults = misspelt ? [misspelt] : [];
  if (!misspelt && typeof value === 'string') {
    faults.push(
      fault(
        'coerced-type',
        'warning',
        say`${safe(name)} is a number in quotes`,
        say`Remove the quotes.`,
      ),
    );
  }
  const { scale } = scalar;
  if (scale !== undefined && (digits.split('.')[1]?.length ?? 0) > scale) {
    const summary = say`${safe(name)} has more than ${safe(scale)} decimal places`;
    faults.push(fault('extra-digits', 'warning', summary, say`Round it, or the database will.`));
  }
  return faults;
}

/** A whole number written like a decimal, as `12.0` is, or a decimal with an exponent in quotes. */
function spellingFault(property: ScalarProperty, value: Json): Fault | undefined {
  const { name, scalar, version, inReference } = property;
  const isQuoted = typeof value === 'string';
  if (!isQuoted && !(value instanceof LongNumber)) return undefined;
  if (isQuoted && !version.isOds && /e/i.test(value))
    return wrongType(property, say`Remove the quotes, or write it without an exponent.`);
  if (scalar.type !== 'integer' || !/[.e]/i.test(String(value))) return undefined;
  // The ODS converts a bare number to 64 bits. API 8 converts text, and does not store a reference.
  const isTaken = version.isOds ? !isQuoted && scalar.bits === 64 : isQuoted || inReference;
  return fault(
    isTaken ? 'coerced-type' : 'wrong-type',
    errorIf(!isTaken),
    say`${safe(name)} is a whole number written with a point or an exponent`,
    say`Write only its digits. A column with blanks often turns 12 into 12.0.`,
  );
}

function outOfRange({ name, scalar }: ScalarProperty, digits: string): Fault | undefined {
  const { minimum, maximum, type, bits } = scalar;
  const number = Number(digits);
  const beyond = (summary: Message) =>
    fault('range', 'error', say`${safe(name)} ${summary}`, say`Check the value and its unit.`);
  if (minimum !== undefined && number < minimum)
    return beyond(say`is below its minimum of ${safe(minimum)}`);
  if (maximum !== undefined && number > maximum)
    return beyond(say`is above its maximum of ${safe(maximum)}`);
  if (type === 'integer' && BigInt.asIntN(bits, BigInt(digits)) !== BigInt(digits)) {
    return beyond(
      say`does not fit a ${safe(bits)}-bit integer (at most ${safe(String(2n ** BigInt(bits - 1) - 1n))})`,
    );
  }
  return undefined;
}

function zero(property: ScalarProperty): Fault | undefined {
  const { name, scalar, required, version } = property;
  const hasRange = scalar.minimum !== undefined || scalar.maximum !== undefined;
  if (!required || isQuantity(name, scalar) || (hasRange && version.atLeast(7))) return undefined;
  const summary = say`${safe(name)} is 0, which the ODS takes for a missing value`;
  return fault('default-value', errorIf(version.isOds), summary, say`Give the real value.`);
}

/** The strict check of booleans came with patches to 7.1 and 7.3, and 7.2 never had it. */
export function hasStrictBooleans(version: ServerVersion): boolean {
  return version.atLeast(7, 3) || (version.atLeast(7, 1) && !version.atLeast(7, 2));
}

export function judgeBoolean(property: ScalarProperty, value: Json): Fault[] {
  if (typeof value === 'boolean') return [];
  const hint = say`Write true or false, without quotes.`;
  if (!isTakenForBoolean(value, property.version)) return [wrongType(property, hint)];
  return [
    fault('coerced-type', 'warning', say`${safe(property.name)} should be true or false`, hint),
  ];
}

/** Without the strict check, the server takes any bare number, but no number in quotes. */
function isTakenForBoolean(value: Json, version: ServerVersion): boolean {
  if (hasStrictBooleans(version)) return readBoolean(value) !== undefined;
  return typeof value === 'string'
    ? /^\s*(true|false)\s*$/i.test(value)
    : asNumber(value) !== undefined;
}
