import { oneOf } from '../../config/kinds.js';
import { NAN, PythonError, table, type Value } from '../../python/values.js';
import { safe, say } from '../../text/message.js';
import { isBlank } from '../engine/columns.js';
import { cast } from '../query/methods.js';
import { concatenate, format, hash, queryAssign } from './combining.js';
import { dateFormat } from './date-format.js';
import { applyDomain } from './domain.js';
import { lookupOf } from './literals.js';
import { regexFind, regexSub } from './patterns.js';
import type { Planner } from './planner.js';
import { plainText } from './types.js';
import { MappingValueError } from './value-error.js';

const direct: Planner<(value: Value) => Value> = (options) => {
  const type =
    options.get('cast_type')?.value === 'None'
      ? undefined
      : options.get('cast_type')?.as(oneOf(['int', 'float', 'str']));
  return () => (value) => {
    if (!type || isBlank(value)) return type ? NAN : value;
    try {
      return cast(type === 'int' ? plainText(value).replace(/\.0*$/, '') : value, type);
    } catch (error) {
      if (!(error instanceof PythonError)) throw error;
      throw new MappingValueError(
        'wrong-type',
        say`cannot be cast to ${safe(type)}`,
        plainText(value),
        say`Correct the source, or map the value first.`,
      );
    }
  };
};

/** Keys are compared as text, since a CSV has no numbers. A value that is not listed stays as it is. */
const mapValues: Planner<(value: Value) => Value> = (options) => {
  const find = lookupOf(options.need('lookup'), options.isOn('case_sensitive'));
  return () => (value) => find(plainText(value)) ?? value;
};

const trim: Planner<(value: Value) => Value> = () => () => (value) =>
  typeof value === 'string' ? value.trim() : value;

/** The mapping functions that change each value separately. */
export const SINGLE_VALUE_FUNCTIONS = table({
  direct,
  trim,
  map_values: mapValues,
  apply_domain: applyDomain,
  date_format: dateFormat,
  regex_find: regexFind,
  regex_sub: regexSub,
});

/** The mapping functions that combine several values into one. */
export const MULTI_VALUE_FUNCTIONS = table({
  concatenate,
  format,
  hash,
  query_assign: queryAssign,
});
