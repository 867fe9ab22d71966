import type { TupleReader } from './accessors.js';
import type { Path } from './path.js';

export type ScalarType =
  'string' | 'integer' | 'number' | 'boolean' | 'date' | 'date-time' | 'time';

export interface Scalar {
  kind: 'scalar';
  type: ScalarType;
  /** Part of the natural key of its resource, reference or collection item. */
  identity: boolean;
  minLength: number | undefined;
  maxLength: number | undefined;
  minimum: number | undefined;
  maximum: number | undefined;
  /** The digits that a decimal keeps after the point. */
  scale: number | undefined;
  bits: 32 | 64;
  /** The id of the descriptor resource that values come from. */
  descriptor: string | undefined;
}

export interface ListShape {
  kind: 'list';
  item: Shape;
}

export interface ObjectShape {
  kind: 'object';
  /** The name of the OpenAPI schema, such as `edFi_schoolReference`. */
  name: string;
  isReference: boolean;
  /** Leaves out what the server adds. */
  properties: Map<string, Property>;
}

/** What the documents leave open. Any value fits. */
export interface OpenShape {
  kind: 'open';
}

export type Shape = Scalar | ListShape | ObjectShape | OpenShape;

export interface Property {
  name: string;
  required: boolean;
  /** Marked as part of the identity of the object that holds it. */
  isFlagged: boolean;
  shape: Shape;
}

/** One value of a record. A unified field stands in several places, which must agree. */
export interface Field {
  /** The name of its query parameter. */
  name: string;
  paths: Path[];
  scalar: Scalar;
}

export interface Target {
  resource: Resource;
  /** The reference's property for each field of the resource's key, in the key's order. */
  properties: string[];
  /** Reads those properties from a reference. */
  readValues: TupleReader;
}

export interface Reference {
  path: Path;
  /** What it refers to, such as `school` or `educationOrganization`. */
  noun: string;
  shape: ObjectShape;
  /** Several when the type is abstract. */
  targets: Target[];
  /** Whether it may point to a resource whose key is too unsure to look up. */
  lacksTarget: boolean;
}

export interface DescriptorUse {
  path: Path;
  resource: Resource;
}

export interface Collection {
  /** Leads to the list itself. */
  path: Path;
  /** What tells its items apart. These paths start at an item. */
  key: Field[];
}

/** Why a natural key cannot be relied on. */
export interface KeyDoubt {
  reason: string;
  /** The fields that are in the key whichever part of the documents is right. */
  certain: Field[];
  /** The fields that the resource's reference lists and the flags do not. */
  unflagged: string[];
}

export interface Resource {
  /** Such as `ed-fi/students`. */
  id: string;
  namespace: string;
  /** Such as `students`. It is the id where another namespace has the bare name. */
  name: string;
  shape: ObjectShape;
  isDescriptor: boolean;
  /** Students, staff and contacts, whom a client sees only through an association. */
  isPerson: boolean;
  /**
   * Whether the server fills the resource itself. Only a selector that names it then reaches it.
   */
  isBuiltIn: boolean;
  /** Whether a PUT may change the natural key. */
  keyCanChange: boolean;
  /** Lower orders load first. Equal orders do not depend on each other. */
  order: number;
  /** The natural key, sorted by name. */
  key: Field[];
  /** If set, `key` is only the likeliest one. No record may be skipped or deleted by it. */
  keyDoubt: KeyDoubt | undefined;
  readKeyValues: TupleReader;
  /** Every declared query parameter. */
  parameters: string[];
  /** The fields that a query can name, the key among them. */
  filters: Field[];
  references: Reference[];
  descriptors: DescriptorUse[];
  unified: Field[];
  collections: Collection[];
  /** Other kinds of the same abstract type, with which it shares one set of keys. */
  siblings: Resource[];
}

export interface Model {
  /** By id, in load order. */
  resources: Map<string, Resource>;
}
