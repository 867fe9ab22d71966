import { Duration, NANOS } from '../../python/duration.js';
import { COMPARISONS, type Comparison, compare, equals } from '../../python/operators.js';
import { parseTemporal, Temporal } from '../../python/temporal.js';
import {
  isMissing,
  numberOf,
  PythonError,
  Scalar,
  sequenceOf,
  type Value,
} from '../../python/values.js';
import { safe, say } from '../../text/message.js';

/** Reads text as the kind of date or time that it is compared with, and in its zone. */
function like(model: Value, value: Value): Value {
  refuseUnlike(model, value);
  if (!(model instanceof Temporal) || value === '') return value;
  const given = typeof value === 'string' ? parseTemporal(value) : value;
  if (given === undefined)
    throw new PythonError(
      say`a ${safe(model.kind)} is compared with the text "${String(value)}"; write it like ${safe(model.kind === 'time' ? '08:30:00' : '2025-01-31')}`,
    );
  if (!(given instanceof Temporal) || (given.kind === 'time') !== (model.kind === 'time'))
    return given;
  const isWholeDay = given.clock % NANOS.day === 0n && given.offset === undefined;
  const kind = given.kind === 'date' || isWholeDay ? model.kind : given.kind;
  return new Temporal(
    kind,
    given.clock,
    given.offset ?? (typeof value === 'string' ? model.offset : undefined),
  );
}

/** pandas would convert the text or the number by rules of its own, so "different" may be wrong. */
function refuseUnlike(model: Value, value: Value): void {
  if (value === '' || isMissing(value)) return;
  const isNumber = numberOf(value) !== undefined;
  if (model instanceof Duration && (isNumber || typeof value === 'string'))
    throw new PythonError(
      say`a duration is compared with a text or a number; compare its days, as in "(a - b).dt.days == 0"`,
    );
  if (model instanceof Temporal && isNumber)
    throw new PythonError(
      say`a ${safe(model.kind)} is compared with a number; write it in quotes, like ${safe(model.kind === 'time' ? "'08:30:00'" : "'2025-01-31'")}`,
    );
}

function aligned(a: Value, b: Value): [Value, Value] {
  const right = like(a, b);
  return [like(right, a), right];
}

function isEqual(a: Value, b: Value): boolean {
  return a instanceof Scalar || b instanceof Scalar ? equals(...aligned(a, b)) : equals(a, b);
}

export function order(a: Value, b: Value): number {
  return isMissing(a) || isMissing(b) ? Number.NaN : compare(...aligned(a, b));
}

export function isAmong(item: Value, list: Value): boolean {
  const items = sequenceOf(list);
  if (!items) throw new PythonError(say`isin needs a list, such as ['a', 'b']`);
  return items.some((each) => isEqual(item, each));
}

/**
 * Makes an `order` that fails once it has met both dates and text. A workbook's blank is empty text,
 * which would otherwise come before every date that the query writes as text.
 */
export function orderOfOneKind(): (a: Value, b: Value) => number {
  let [hasDates, hasText] = [false, false];
  return (a, b) => {
    hasDates ||= a instanceof Temporal || b instanceof Temporal;
    hasText ||= typeof a === 'string' && typeof b === 'string';
    if (hasDates && hasText)
      throw new PythonError(
        say`the column has both dates and text, which have no order; leave blanks out first, as in "day != '' and day < '2025-01-31'"`,
      );
    return order(a, b);
  };
}

/**
 * Compares as pandas does: a missing value equals nothing, not even None, and `==` with a written
 * list tests membership.
 */
export function comparison(
  operator: Comparison,
  listSide: 'left' | 'right' | undefined,
): (a: Value, b: Value) => boolean {
  const isNegative = operator === '!=' || operator === 'not in';
  if (!isNegative && operator !== '==' && operator !== 'in') {
    const ordered = orderOfOneKind();
    return (a, b) => COMPARISONS[operator](ordered(a, b), 0);
  }
  if (listSide === 'right') return (a, b) => isAmong(a, b) !== isNegative;
  if (listSide === 'left') return (a, b) => isAmong(b, a) !== isNegative;
  return (a, b) => (!isMissing(a) && isEqual(a, b)) !== isNegative;
}
