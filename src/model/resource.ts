import { onDemand, tupleReader } from './accessors.js';
import { addDecimalPrecision, unifiedFields } from './core-facts.js';
import { idOf } from './endpoint-names.js';
import { DESCRIPTOR_KEY, PERSON_LINKS } from './exceptions.js';
import { fieldsOf } from './fields.js';
import { byName, type WeighedKey, weighKey } from './natural-key.js';
import type { Endpoint } from './openapi.js';
import { statedKey } from './stated-keys.js';
import type { Field, ObjectShape, Resource } from './types.js';

/** What the documents and the settings say about one endpoint. */
export interface Description {
  endpoint: Endpoint;
  name: string;
  shape: ObjectShape;
  /** The properties of its own `…Reference` schema. */
  ownReference: string[] | undefined;
  isApi8Style: boolean;
  /** The parts of its key, where the user has stated them. */
  stated: readonly string[] | undefined;
}

/** Matches the parameters that control a query, and stand for no value of a record. */
const CONTROL = /^(id|limit|offset|totalCount|pageToken|pageSize|(min|max)ChangeVersion)$/i;

export const isDescriptor = (endpoint: Endpoint) => endpoint.name.endsWith('Descriptors');

/** A resource as far as it can be known without the others. */
export function resourceFor(description: Description): Resource {
  const { endpoint, name, shape, ownReference = [] } = description;
  const id = idOf(endpoint);
  const parameters = endpoint.parameters.map((parameter) => parameter.name);
  const valueNames = parameters.filter((parameter) => !CONTROL.test(parameter));
  const fields = fieldsOf(shape, valueNames, ownReference);
  const { key, doubt } = keyOf(description, fields);
  for (const field of doubt?.certain ?? key) field.scalar.identity = true;
  addDecimalPrecision(id, shape);
  return {
    id,
    namespace: endpoint.namespace,
    name,
    shape,
    isDescriptor: isDescriptor(endpoint),
    isPerson: id in PERSON_LINKS,
    isBuiltIn: false,
    keyCanChange: endpoint.keyCanChange,
    order: 0,
    key,
    keyDoubt: doubt,
    readKeyValues: onDemand(() =>
      tupleReader(key.map(({ paths }) => paths.map(({ steps }) => steps))),
    ),
    parameters,
    filters: fields.filter((field) => parameters.includes(field.name) || key.includes(field)),
    references: [],
    descriptors: [],
    // Values that were placed wrongly would look unified too.
    unified: hasUnplacedKey(endpoint, fields) ? [] : unifiedFields(id, shape, fields),
    collections: [],
    siblings: [],
  };
}

function keyOf(description: Description, fields: Field[]): WeighedKey {
  const { endpoint, name, shape, stated } = description;
  if (stated) return { key: statedKey(name, stated, shape, fields), doubt: undefined };
  const usual = fields.filter((field) => DESCRIPTOR_KEY.includes(field.name));
  if (isDescriptor(endpoint) && usual.length === DESCRIPTOR_KEY.length) {
    return { key: byName(usual), doubt: undefined };
  }
  return weighKey({ ...description, fields, flaggedParameters: flaggedIn(endpoint) });
}

function flaggedIn({ parameters }: Endpoint): string[] {
  return parameters
    .filter(({ identity, name }) => identity && !CONTROL.test(name))
    .map(({ name }) => name);
}

function hasUnplacedKey(endpoint: Endpoint, fields: Field[]): boolean {
  return flaggedIn(endpoint).some((name) => !fields.some((field) => field.name === name));
}
