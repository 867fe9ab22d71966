import type { Json } from '../../json/value.js';
import { readBoolean, readNumberOf } from '../../model/meaning.js';
import type { ServerVersion } from '../../model/server.js';
import { type Message, safe, say } from '../../text/message.js';
import { errorIf, type Fault, fault } from '../problems.js';
import { type Slot, TYPE_NAMES } from './slot.js';

/** The ODS cannot tell 0 from "not given" in these, which are names and not amounts. */
const IDENTIFYING_NAME = /(Id|Year|Number)$|Sequence|^sequence|^(year|number|version)$/;

export function isQuantity({ name, scalar }: Pick<Slot, 'name' | 'scalar'>): boolean {
  return scalar.type === 'number' || (scalar.type === 'integer' && !IDENTIFYING_NAME.test(name));
}

export function wrongType({ name, scalar }: Slot, hint?: Message): Fault {
  const advice = hint ?? say`Correct the value, or leave an optional property out.`;
  return fault(
    'wrong-type',
    'error',
    say`${safe(name)} must be ${safe(TYPE_NAMES[scalar.type])}`,
    advice,
  );
}

export function judgeNumber(slot: Slot, value: Json): Fault[] {
  const { name, scalar } = slot;
  const digits = readNumberOf(scalar, value);
  if (digits === undefined || (scalar.type === 'integer' && digits.includes('.')))
    return [wrongType(slot)];

  const refusal = outOfRange(slot, digits) ?? (digits === '0' ? zero(slot) : undefined);
  if (refusal) return [refusal];
  const faults: Fault[] = [];
  if (typeof value === 'string') {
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
    faults.push(
      fault('extra-digits', 'warning', summary, say`Round it, or the server probably will.`),
    );
  }
  return faults;
}

function outOfRange({ name, scalar }: Slot, digits: string): Fault | undefined {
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

function zero(slot: Slot): Fault | undefined {
  const { name, scalar, required, version } = slot;
  const hasRange = scalar.minimum !== undefined || scalar.maximum !== undefined;
  if (!required || isQuantity(slot) || (hasRange && version.atLeast(7))) return undefined;
  const summary = say`${safe(name)} is 0, which the ODS takes for a missing value`;
  return fault('default-value', errorIf(version.isOds), summary, say`Give the real value.`);
}

/** The check came with patches to 7.1 and 7.3, and 7.2 never had it. */
export function hasStrictBooleans(version: ServerVersion): boolean {
  return version.atLeast(7, 3) || (version.atLeast(7, 1) && !version.atLeast(7, 2));
}

export function judgeBoolean(slot: Slot, value: Json): Fault[] {
  if (typeof value === 'boolean') return [];
  const hint = say`Write true or false, without quotes.`;
  // The others are thought to take any other number for true.
  const isTaken =
    readBoolean(value) !== undefined ||
    (Number.isInteger(value) && !hasStrictBooleans(slot.version));
  if (!isTaken) return [wrongType(slot, hint)];
  return [fault('coerced-type', 'warning', say`${safe(slot.name)} should be true or false`, hint)];
}
