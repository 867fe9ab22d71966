import { endsInWords } from './fields.js';
import { referencesOf } from './shapes.js';
import type { Field, KeyDoubt, ObjectShape, Resource } from './types.js';

/** All that an API's documents say about one resource's natural key. */
export interface KeyEvidence {
  shape: ObjectShape;
  fields: Field[];
  /** The query parameters that the GET flags as part of the identity. */
  flaggedParameters: string[];
  /** The properties of the resource's own `…Reference` schema, if it has one. */
  ownReference: string[] | undefined;
  /** API 8 flags references in the body. Its GET flags every reference's fields, key or not. */
  isApi8Style: boolean;
}

export interface WeighedKey {
  key: Field[];
  doubt: KeyDoubt | undefined;
}

/** The key according to one part of the documents. */
interface KeyCandidate {
  source: string;
  fields: Field[];
  /** The names in this part of the documents that match no field of the record. */
  unplaced: string[];
}

/**
 * Works out the natural key. It is sure only if every part of the documents that speaks of it
 * agrees. Otherwise the key is the likeliest one, which is never used to skip or delete a record.
 */
export function weighKey(evidence: KeyEvidence): WeighedKey {
  const flagged = evidence.isApi8Style ? fromBody(evidence) : fromParameters(evidence);
  const referred = fromOwnReference(evidence, flagged);
  const candidates = [referred, flagged].flatMap((candidate) => candidate ?? []);
  const [first] = candidates;
  if (!first)
    return {
      key: [],
      doubt: { reason: 'nothing is marked as the key', certain: [], unflagged: [] },
    };

  const reason =
    candidates.map(unplacedPart).find(Boolean) ??
    disagreement(referred, flagged) ??
    optionalPart(first, evidence.shape) ??
    ownFlagConflict(first, evidence) ??
    (referred ? undefined : partOfReference(first, evidence));
  if (!reason) return { key: byName(first.fields), doubt: undefined };

  const likeliest = candidates.find(({ unplaced }) => unplaced.length === 0) ?? first;
  const key = byName(likeliest.fields.filter((field) => isRequired(field, evidence.shape)));
  const certain = key.filter((field) => candidates.every(({ fields }) => fields.includes(field)));
  const unflagged = referred?.fields.filter((field) => !flagged?.fields.includes(field)) ?? [];
  return { key, doubt: { reason, certain, unflagged: unflagged.map(({ name }) => name) } };
}

export function byName(fields: Field[]): Field[] {
  return fields.toSorted((a, b) => (a.name < b.name ? -1 : 1));
}

function fromParameters(evidence: KeyEvidence): KeyCandidate | undefined {
  const { fields, flaggedParameters: names, shape } = evidence;
  if (names.length > 0) return named("the GET's flags", names, fields);
  // The ODS never flags a reference, so its body flags are the whole key only without one.
  const hasReference = referencesOf(shape).some(({ required }) => required);
  return hasReference ? undefined : fromBody(evidence);
}

function fromBody({ shape, fields, ownReference }: KeyEvidence): KeyCandidate | undefined {
  const paths = [...shape.properties.values()]
    .filter((property) => property.isFlagged)
    .flatMap(({ name, shape: value }) =>
      value.kind === 'object'
        ? [...value.properties.keys()].map((inner) => `${name}.${inner}`)
        : name,
    );
  if (paths.length === 0) return undefined;
  const fieldAt = (text: string) =>
    fields.find((field) => field.paths.some((path) => path.text === text));
  return {
    source: "the body's flags",
    fields: [...new Set(paths.flatMap((path) => fieldAt(path) ?? []))],
    // A value without a name may be unified with another. Only the reference can confirm that.
    unplaced: ownReference ? [] : paths.filter((path) => !fieldAt(path)),
  };
}

function fromOwnReference(
  { ownReference, fields }: KeyEvidence,
  flagged: KeyCandidate | undefined,
): KeyCandidate | undefined {
  if (!ownReference) return undefined;
  const candidate = named('its reference', ownReference, fields);
  // A reference may spell a role differently from the query parameter.
  const spare = flagged?.fields.filter((field) => !candidate.fields.includes(field)) ?? [];
  const paired = pairNames(candidate.unplaced, spare);
  return paired
    ? { ...candidate, fields: [...candidate.fields, ...spare], unplaced: [] }
    : candidate;
}

/** The name for each field, if names and fields pair off one to one, with or without a role. */
export function pairNames(names: string[], fields: Field[]): string[] | undefined {
  const spare = names.filter((name) => !fields.some((field) => field.name === name));
  const paired = fields.flatMap((field) => {
    if (names.includes(field.name)) return field.name;
    const fits = spare.filter((name) => field.paths.some(({ last }) => endsInWords(name, last)));
    return fits.length === 1 ? fits : [];
  });
  const isOneToOne = fields.length === names.length && new Set(paired).size === names.length;
  return isOneToOne ? paired : undefined;
}

function named(source: string, names: string[], fields: Field[]): KeyCandidate {
  return {
    source,
    fields: fields.filter((field) => names.includes(field.name)),
    unplaced: names.filter((name) => !fields.some((field) => field.name === name)),
  };
}

function unplacedPart({ source, unplaced: [name] }: KeyCandidate): string | undefined {
  return name && `${name}, in ${source}, cannot be placed in a record`;
}

function disagreement(
  one: KeyCandidate | undefined,
  other: KeyCandidate | undefined,
): string | undefined {
  const extraIn = (candidate: KeyCandidate | undefined, compared: KeyCandidate | undefined) => {
    const extra = compared && candidate?.fields.find((field) => !compared.fields.includes(field));
    return extra && `${extra.name} is in ${candidate?.source} but not in ${compared.source}`;
  };
  return extraIn(one, other) ?? extraIn(other, one);
}

function optionalPart({ fields, source }: KeyCandidate, shape: ObjectShape): string | undefined {
  // Some documents mark nothing as required, so there an optional field is no evidence.
  if (![...shape.properties.values()].some(({ required }) => required)) return undefined;
  const optional = fields.find((field) => !isRequired(field, shape));
  return optional && `${optional.name} is in ${source} but is optional`;
}

/**
 * Finds a flagged field outside any reference that the key lacks. Every API flags such fields
 * reliably, so either kind of flag counts.
 */
function ownFlagConflict(key: KeyCandidate, evidence: KeyEvidence): string | undefined {
  const { fields, shape, flaggedParameters } = evidence;
  const isFlagged = ({ name }: Field) =>
    shape.properties.get(name)?.isFlagged || flaggedParameters.includes(name);
  const left = fields.find((each) => isOwn(each) && isFlagged(each) && !key.fields.includes(each));
  return left && `${left.name} is flagged but is not in ${key.source}`;
}

/** A reference is in a key whole or not at all, though another part of the key may share its values. */
function partOfReference(key: KeyCandidate, { fields }: KeyEvidence): string | undefined {
  const fieldsIn = (name: string) =>
    fields.filter(({ paths }) => paths.some(({ steps }) => steps[0] === name));
  const isWhole = (name = '') => fieldsIn(name).every((field) => key.fields.includes(field));
  const partial = key.fields.find(({ paths }) => !paths.some(({ steps }) => isWhole(steps[0])));
  return partial && `only a part of ${partial.paths[0]?.steps[0]} is in ${key.source}`;
}

/**
 * Where the references of several resources show that a field has lost its flag, the flags cannot
 * be trusted about that field in the resources that have no reference to check them by.
 */
export function doubtUncheckedFlags(resources: Resource[], unchecked: Resource[]): void {
  const missed = resources.flatMap(({ keyDoubt }) => keyDoubt?.unflagged ?? []);
  const isOftenMissed = (name: string) => missed.filter((each) => each === name).length > 1;
  for (const resource of unchecked) {
    const { filters, key, shape } = resource;
    const suspect = filters.find(
      (field) => isOftenMissed(field.name) && !key.includes(field) && isRequired(field, shape),
    );
    if (!suspect) continue;
    const reason = `${suspect.name} has no flag, and lacks it in other keys that it belongs to`;
    resource.keyDoubt ??= { reason, certain: key, unflagged: [] };
  }
}

const isOwn = ({ paths }: Field) => paths[0]?.steps.length === 1;

function isRequired({ paths }: Field, shape: ObjectShape): boolean {
  return paths.some(({ steps }) => shape.properties.get(steps[0] ?? '')?.required);
}
