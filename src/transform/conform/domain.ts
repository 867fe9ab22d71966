import { ApiError } from '../../errors.js';
import type { Resource } from '../../model/types.js';
import type { Value } from '../../python/values.js';
import { orRedacted, safe, say } from '../../text/message.js';
import { didYouMean } from '../../text/nearest.js';
import type { Options } from '../project/options.js';
import type { DescriptorCatalog, DescriptorValues } from './descriptors.js';
import { literalOf } from './literals.js';
import { descriptorAt } from './patterns.js';
import type { Planner } from './planner.js';
import { plainText } from './types.js';
import { MappingValueError } from './value-error.js';

const UNKNOWN_VALUE_HINT = say`Map it with map_values, or give apply_domain a default.`;
const AMBIGUOUS_VALUE_HINT = say`Write its whole URI, or pick one with the namespace option of apply_domain.`;

export const applyDomain: Planner<(value: Value) => Value> = (options, place) => {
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
    const values = await place.catalog.of(type);
    if (namespace && !values.hasNamespace(namespace))
      place.notices.idle(options, say`None of the ${safe(type.name)} is in ${safe(namespace)}.`);
    const otherwise = fallback && defaultIn(values, fallback, namespace);
    return (value) => {
      const text = plainText(value);
      if (text.trim() === '') return otherwise ?? value;
      return onlyUri(values, text, namespace) ?? otherwise ?? unknownValue(values, text);
    };
  };
};

/** Turns the code values of a descriptor property into URIs. Whole URIs are left to validation. */
export async function uriResolver(
  catalog: DescriptorCatalog,
  type: Resource,
): Promise<(text: string) => string> {
  // A mapping that gives only URIs must work for a client that may not read the list.
  const values = await catalog.of(type).catch((error: unknown) => {
    if (error instanceof ApiError) return error;
    throw error;
  });
  return (text) => {
    const hasHash = text.includes('#');
    if (hasHash && (text.includes('://') || values instanceof ApiError)) return text;
    if (values instanceof ApiError) throw values;
    return onlyUri(values, text, undefined) ?? (hasHash ? text : unknownValue(values, text));
  };
}

function onlyUri(
  values: DescriptorValues,
  text: string,
  namespace: string | undefined,
): string | undefined {
  const uris = values.find(text, namespace);
  if (uris.length <= 1) return uris[0];
  throw new MappingValueError(
    'unknown-descriptor',
    say`is in several namespaces of the ${safe(values.type.name)}`,
    text,
    orRedacted(`It may be ${uris.join(' or ')}. ${AMBIGUOUS_VALUE_HINT}`, AMBIGUOUS_VALUE_HINT),
  );
}

function unknownValue({ type, codes }: DescriptorValues, text: string): never {
  throw new MappingValueError(
    'unknown-descriptor',
    say`is not one of the ${safe(type.name)}`,
    text,
    orRedacted(didYouMean(text, codes) ?? UNKNOWN_VALUE_HINT, UNKNOWN_VALUE_HINT),
  );
}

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
