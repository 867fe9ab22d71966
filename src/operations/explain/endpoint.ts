import type { JsonObject } from '../../json/value.js';
import { keyNames } from '../../model/key.js';
import { Path } from '../../model/path.js';
import { placesIn } from '../../model/shapes.js';
import type { Field, ObjectShape, Resource, Shape } from '../../model/types.js';
import { houseRulesOf } from '../../validate/house-rules/on-demand.js';
import type { Workspace } from '../../workspace/connect.js';
import { endpointsByName } from '../../workspace/endpoints.js';
import { exampleOf } from './example.js';
import { type HouseRuleLine, houseRuleLine } from './rule.js';

/** Paths are written as `addresses[].city`. */
export interface EndpointExplanation {
  kind: 'endpoint';
  name: string;
  id: string;
  apiVersion: string;
  key: {
    fields: { name: string; paths: string[] }[];
    isSure: boolean;
    /** Where the key comes from, or why it is unsure. */
    reason: string;
    canChange: boolean;
  };
  /** What every record must have. */
  required: { path: string; type: string }[];
  references: { path: string; isRequired: boolean; fields: string[]; endpoints: string[] }[];
  descriptors: { path: string; isRequired: boolean; type: string }[];
  /** Fields that stand in several places, which must agree. */
  unified: { name: string; paths: string[] }[];
  houseRules: HouseRuleLine[];
  example: JsonObject;
  /** What is left to do before the example passes. */
  exampleNotes: string[];
}

export async function explainEndpoint(
  workspace: Workspace,
  resource: Resource,
): Promise<EndpointExplanation> {
  const house = (await houseRulesOf(workspace))?.checkFor(resource);
  const required = requiredIn(resource.shape, Path.root);
  const isRequired = (path: Path) => isRequiredAllTheWay(resource, path);
  const { record, notes } = await exampleOf(workspace, resource, house);
  return {
    kind: 'endpoint',
    name: resource.name,
    id: resource.id,
    apiVersion: workspace.version.text,
    key: {
      fields: resource.key.map(placesOf),
      isSure: !resource.keyDoubt,
      reason: resource.keyDoubt?.reason ?? sourceOfKey(workspace, resource),
      canChange: resource.keyCanChange,
    },
    required: byPath(required),
    references: byPath(resource.references).map(({ path, shape, targets }) => ({
      path: path.text,
      isRequired: isRequired(path),
      fields: [...shape.properties.keys()].sort(),
      endpoints: targets.map((target) => target.resource.name),
    })),
    descriptors: byPath(resource.descriptors).map(({ path, resource: type }) => ({
      path: path.text,
      isRequired: isRequired(path),
      type: type.name,
    })),
    unified: resource.unified.map(placesOf).sort((a, b) => (a.name < b.name ? -1 : 1)),
    houseRules: house?.requirements.map(houseRuleLine) ?? [],
    example: record,
    exampleNotes: notes,
  };
}

const placesOf = ({ name, paths }: Field) => ({
  name,
  paths: paths.map(({ text }) => text).sort(),
});

/** A snapshot has its properties sorted and an API may not, and both must be explained alike. */
function byPath<T extends { path: Path | string }>(items: T[]): T[] {
  const textOf = ({ path }: T) => (typeof path === 'string' ? path : path.text);
  return items.toSorted((a, b) => (textOf(a) < textOf(b) ? -1 : 1));
}

function sourceOfKey({ config, model }: Workspace, resource: Resource): string {
  const byName = endpointsByName(model);
  const stated = Object.keys(config.natural_keys).map((name) => byName.get(name.toLowerCase()));
  if (stated.includes(resource)) return 'natural_keys states it';
  return resource.isDescriptor
    ? `every descriptor has the key ${keyNames(resource).join(' and ')}`
    : "the API's documents agree on it";
}

function requiredIn(shape: ObjectShape, parent: Path): EndpointExplanation['required'] {
  return [...shape.properties.values()]
    .filter(({ required }) => required)
    .flatMap(({ name, shape: own }) => {
      const path = parent.to(name);
      const [inner, at] = own.kind === 'list' ? [own.item, path.each()] : [own, path];
      const members = inner.kind === 'object' && !inner.isReference ? requiredIn(inner, at) : [];
      return [{ path: path.text, type: describeShape(own) }, ...members];
    });
}

function isRequiredAllTheWay({ shape }: Resource, { steps }: Path): boolean {
  const isOnTheWay = (path: Path) => path.steps.every((step, at) => step === steps[at]);
  return placesIn(shape).every(({ path, property }) => property.required || !isOnTheWay(path));
}

const TYPE_NAMES = {
  string: 'text',
  integer: 'whole number',
  number: 'number',
  boolean: 'true or false',
  date: 'date',
  'date-time': 'date and time',
  time: 'time of day',
};

function describeShape(shape: Shape): string {
  if (shape.kind === 'open') return 'any value';
  if (shape.kind === 'list') return 'list of at least one item';
  if (shape.kind === 'object') return shape.isReference ? 'reference' : 'object';
  if (shape.descriptor) return 'descriptor';
  const { type, minLength = 0, maxLength, minimum, maximum } = shape;
  const limits = [
    type === 'string' && minLength > 1 && `at least ${minLength} characters`,
    type === 'string' && maxLength !== undefined && `at most ${maxLength} characters`,
    minimum !== undefined && `at least ${minimum}`,
    maximum !== undefined && `at most ${maximum}`,
  ];
  return [TYPE_NAMES[type], ...limits].filter(Boolean).join(', ');
}
