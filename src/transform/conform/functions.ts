import { oneOf } from '../../config/kinds.js';
import { NAN, PythonError, table, type Value } from '../../python/values.js';
import { orRedacted, safe, say } from '../../text/message.js';
import { didYouMean } from '../../text/nearest.js';
import { isBlank } from '../engine/columns.js';
import { positionOf } from '../engine/table.js';
import type { Options } from '../project/options.js';
import { cast } from '../query/methods.js';
import { compileQuery } from '../query/query.js';
import type { DescriptorValues } from './descriptors.js';
import { descriptorAt, regexFind, regexSub } from './patterns.js';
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
  const isExact = options.isOn('case_sensitive');
  const fold = (text: string) => (isExact ? text : text.toLowerCase());
  const lookup = new Map(
    options
      .need('lookup')
      .children()
      .map((pair) => [fold(pair.name), literalOf(pair)]),
  );
  return () => (value) => lookup.get(fold(plainText(value))) ?? value;
};

/**
 * A literal's text as it was written, so that YAML does not retype `007` or `No`. The model decides
 * its type.
 */
export function literalOf(options: Options): string {
  return options.value === null ? '' : options.text();
}

const UNKNOWN_VALUE_HINT = say`Map it with map_values, or give apply_domain a default.`;

const applyDomain: Planner<(value: Value) => Value> = (options, place) => {
  const endpoint = options.get('table');
  const named =
    endpoint &&
    (descriptorAt(place.catalog, endpoint.text(), options.need('field').text()) ??
      endpoint.fail(say`table and field must name a descriptor property of an endpoint.`));
  const type =
    named ??
    place.descriptor ??
    options.fail(
      say`apply_domain needs a descriptor property, and this is none.`,
      say`Name one with table and field.`,
    );
  const namespace = options.get('namespace')?.text();
  options.get('default');
  const fallback = options.children().find(({ name }) => name === 'default');
  return async () => {
    const descriptorValues = await place.catalog.of(type);
    const otherwise = fallback && defaultIn(descriptorValues, fallback, namespace);
    return (value) => {
      const text = plainText(value);
      if (text.trim() === '') return otherwise ?? value;
      const [uri, another] = descriptorValues.find(text, namespace);
      if (another)
        throw new MappingValueError(
          'unknown-descriptor',
          say`is in several namespaces of the ${safe(type.name)}`,
          text,
          say`Pick one with the namespace option of apply_domain.`,
        );
      const found = uri ?? otherwise;
      if (found !== undefined) return found;
      throw new MappingValueError(
        'unknown-descriptor',
        say`is not one of the ${safe(type.name)}`,
        text,
        orRedacted(
          didYouMean(text, descriptorValues.codes) ?? UNKNOWN_VALUE_HINT,
          UNKNOWN_VALUE_HINT,
        ),
      );
    };
  };
};

function defaultIn(
  descriptorValues: DescriptorValues,
  fallback: Options,
  namespace: string | undefined,
): string {
  const text = literalOf(fallback);
  const [uri, another] = descriptorValues.find(text, namespace);
  if (another)
    fallback.fail(
      say`the default is in several namespaces of the ${safe(descriptorValues.type.name)}.`,
      say`Write its whole URI.`,
    );
  if (uri || text === '' || text === 'None') return uri ?? '';
  return text.includes('#')
    ? text
    : fallback.fail(
        say`the default is not one of the ${safe(descriptorValues.type.name)}.`,
        didYouMean(text, descriptorValues.codes),
      );
}

const concatenate: Planner<(values: Value[]) => Value> = (options) => {
  options.get('columns');
  const separator = options.get('separator')?.text() ?? ' ';
  return () => (values) =>
    values
      .map(plainText)
      .filter((text) => text.trim() !== '')
      .join(separator);
};

/** The first query in `lookup` that is true for the row gives the value. */
const queryAssign: Planner<(values: Value[]) => Value> = (options, place) => {
  options.get('engine');
  const names = options.get('columns')?.texts() ?? place.names;
  if (names.length !== place.names.length)
    options.fail(
      say`columns has ${safe(names.length)} names for ${safe(place.names.length)} values.`,
    );
  const cases = options
    .need('lookup')
    .children()
    .map((outcome) => {
      const written = outcome.isMapping ? outcome.get('value') : outcome;
      const isColumn =
        outcome.isMapping && outcome.get('type')?.as(oneOf(['string', 'column'])) === 'column';
      const position =
        written && isColumn
          ? place.names.includes(written.text())
            ? place.names.indexOf(written.text())
            : positionOf(names, written)
          : undefined;
      return {
        holds: compileQuery(outcome, outcome.name)(names),
        position,
        literal: written ? literalOf(written) : '',
      };
    });
  return () => (cells) => {
    const match = cases.find(({ holds }) => holds({ cells, origin: '' }));
    if (!match) return NAN;
    return match.position === undefined ? match.literal : (cells[match.position] ?? NAN);
  };
};

/** The mapping functions that change each value separately. */
export const SINGLE_VALUE_FUNCTIONS = table({
  direct,
  map_values: mapValues,
  apply_domain: applyDomain,
  regex_find: regexFind,
  regex_sub: regexSub,
});

/** The mapping functions that combine several values into one. */
export const MULTI_VALUE_FUNCTIONS = table({ concatenate, query_assign: queryAssign });
