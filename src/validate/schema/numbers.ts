import type { Json } from '../../json/value.js';
import { readBoolean, readNumber } from '../../model/meaning.js';
import { errorIf, type Fault, fault } from '../problems.js';
import { type Slot, TYPE_NAMES } from './slot.js';

/** The ODS cannot tell 0 from "not given" in these, which are names and not amounts. */
const IDENTIFYING_NAME = /(Id|Year|Number)$|[sS]equence|^version$/;

export function isQuantity({ name, scalar }: Pick<Slot, 'name' | 'scalar'>): boolean {
  return scalar.type === 'number' || (scalar.type === 'integer' && !IDENTIFYING_NAME.test(name));
}

export function wrongType({ name, scalar }: Slot, hint?: string): Fault {
  const advice = hint ?? 'Correct the value, or leave an optional property out.';
  return fault('wrong-type', 'error', `${name} must be ${TYPE_NAMES[scalar.type]}`, advice);
}

export function judgeNumber(slot: Slot, value: Json): Fault[] {
  const { name, scalar } = slot;
  const digits = readNumber(value);
  if (digits === undefined || (scalar.type === 'integer' && digits.includes('.')))
    return [wrongType(slot)];

  const refusal = outOfRange(slot, digits) ?? (digits === '0' ? zero(slot) : undefined);
  if (refusal) return [refusal];
  const faults: Fault[] = [];
  if (typeof value === 'string') {
    faults.push(
      fault('coerced-type', 'warning', `${name} is a number in quotes`, 'Remove the quotes.'),
    );
  }
  const { scale } = scalar;
  if (scale !== undefined && (digits.split('.')[1]?.length ?? 0) > scale) {
    const summary = `${name} has more than ${scale} decimal places`;
    faults.push(
      fault('extra-digits', 'warning', summary, 'Round it, or the server probably will.'),
    );
  }
  return faults;
}

function outOfRange({ name, scalar }: Slot, digits: string): Fault | undefined {
  const { minimum, maximum, type, bits } = scalar;
  const number = Number(digits);
  const beyond = (summary: string) =>
    fault('range', 'error', `${name} ${summary}`, 'Check the value and its unit.');
  if (minimum !== undefined && number < minimum)
    return beyond(`is below its minimum of ${minimum}`);
  if (maximum !== undefined && number > maximum)
    return beyond(`is above its maximum of ${maximum}`);
  if (type === 'integer' && BigInt.asIntN(bits, BigInt(digits)) !== BigInt(digits)) {
    return beyond(`does not fit a ${bits}-bit integer (at most ${2n ** BigInt(bits - 1) - 1n})`);
  }
  return undefined;
}

function zero(slot: Slot): Fault | undefined {
  const { name, scalar, required, version } = slot;
  const hasRange = scalar.minimum !== undefined || scalar.maximum !== undefined;
  if (!required || isQuantity(slot) || (hasRange && version.atLeast(7, 3))) return undefined;
  const summary = `${name} is 0, which the ODS takes for a missing value`;
  return fault('default-value', errorIf(version.isOds), summary, 'Give the real value.');
}

export function judgeBoolean(slot: Slot, value: Json): Fault[] {
  if (typeof value === 'boolean') return [];
  const hint = 'Write true or false, without quotes.';
  // Older versions are thought to take any other number for true.
  const isTaken =
    readBoolean(value) !== undefined || (Number.isInteger(value) && !slot.version.atLeast(7, 1));
  if (!isTaken) return [wrongType(slot, hint)];
  return [fault('coerced-type', 'warning', `${slot.name} should be true or false`, hint)];
}
