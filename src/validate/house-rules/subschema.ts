import type { Rule, Severity } from '../../findings/rules.js';
import { asObject, asText, type Json } from '../../json/value.js';
import { stepsOf } from './schema-files.js';

/** What a schema says about its own breaches. */
export interface Labels {
  id?: Rule;
  severity?: Severity;
  message?: string;
  hint?: string;
  description?: string;
}

/** A keyword that tests a value, such as `maxLength`. */
export interface Assertion {
  value: Json;
  origin: string;
}

/** A schema or a part of one. Each use of a `$ref` is a copy, so a part has one place. */
export interface Subschema {
  origin: string;
  parent: Subschema | undefined;
  /** The parent's keyword that holds it, and its name there if that keyword is a mapping. */
  keyword: string;
  name: string;
  labels: Labels;
  assertions: Map<string, Assertion>;
  required: { name: string; origin: string }[];
  children: Subschema[];
  /** Written as `false`. */
  allowsNothing?: boolean;
  /** The outer part that a recursive `$ref` leads back to. */
  repeats?: Subschema;
}

export const ITEM_KEYWORDS = [
  'items',
  'prefixItems',
  'additionalItems',
  'unevaluatedItems',
  'contains',
];
export const ANY_PROPERTY_KEYWORDS = [
  'patternProperties',
  'additionalProperties',
  'unevaluatedProperties',
  'propertyNames',
];
/** A part under one of these may fail although the record is fine. */
const TRIAL_KEYWORDS = ['if', 'not', 'anyOf', 'oneOf', 'contains', 'propertyNames'];

/** The part itself, then each that holds it. */
export function lineageOf(part: Subschema): Subschema[] {
  return part.parent ? [part, ...lineageOf(part.parent)] : [part];
}

export function partsOf(part: Subschema): Subschema[] {
  return [part, ...part.children.flatMap(partsOf)];
}

export function childrenOf(part: Subschema, keyword: string): Subschema[] {
  return part.children.filter((child) => child.keyword === keyword);
}

/** Whether the part is about a member of its parent's value, and not about that value. */
export function descends({ keyword }: Subschema): boolean {
  return (
    keyword === 'properties' ||
    ITEM_KEYWORDS.includes(keyword) ||
    ANY_PROPERTY_KEYWORDS.includes(keyword)
  );
}

/** The parts that lead from the record down to this part's value. */
export function descentTo(part: Subschema): Subschema[] {
  return lineageOf(part).filter(descends).reverse();
}

export function isTrial(part: Subschema): boolean {
  return lineageOf(part).some(({ keyword }) => TRIAL_KEYWORDS.includes(keyword));
}

export function isEmpty(part: Subschema): boolean {
  const size = part.assertions.size + part.required.length + part.children.length;
  return size === 0 && !part.allowsNothing && !part.repeats;
}

/** A part takes from those around it the labels that it lacks. Another id starts another rule. */
export function labelsOf(part: Subschema): Labels {
  const { parent, keyword, labels } = part;
  if (!parent) return labels;
  const isBranch = keyword === 'then' || keyword === 'else';
  const outer = { ...labelsOf(parent), ...(isBranch && childrenOf(parent, 'if')[0]?.labels) };
  // Where a `$ref` is used, its labels can be replaced.
  if (keyword === '$ref') return { ...within(outer, labels), ...parent.labels };
  return within(outer, labels);
}

function within(outer: Labels, own: Labels): Labels {
  return own.id ? { severity: outer.severity, ...own } : { ...outer, ...own };
}

/** Where a `$data` limit is: so many levels up, or from the record, and then down these names. */
export interface Pointer {
  up: number | 'record';
  steps: string[];
}

export function pointerIn(value: Json | undefined): Pointer | undefined {
  const text = asText(asObject(value).$data);
  if (text === undefined) return undefined;
  return { up: /^\d/.test(text) ? Number.parseInt(text, 10) : 'record', steps: stepsOf(text) };
}

/** What is left of the way to a value once the pointer has gone up. */
export function startOf<T>({ up }: Pointer, way: T[]): T[] {
  return up === 'record' ? [] : way.slice(0, way.length - up);
}
