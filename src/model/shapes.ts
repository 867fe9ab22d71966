import { asList, asNumber, asObject, asText, type Json, type JsonObject } from '../json/value.js';
import { isServerAdded, TIME_OF_DAY } from './exceptions.js';
import { IDENTITY_FLAG, type OpenApiDocument } from './openapi.js';
import { Path } from './path.js';
import type { ObjectShape, Property, Scalar, ScalarType, Shape } from './types.js';

/** Names the descriptor resource for a property of a schema, if it holds descriptors. */
export type DescriptorLookup = (property: string, schema: string) => string | undefined;

const OPEN: Shape = { kind: 'open' };

/** Turns one document's schemas into shapes. Schemas that are used twice share one shape. */
export class ShapeReader {
  private readonly known = new Map<string, Shape>();

  constructor(
    private readonly document: OpenApiDocument,
    private readonly descriptorOf: DescriptorLookup,
  ) {}

  root(body: Json | undefined): ObjectShape {
    const { name, schema } = this.document.resolve(body);
    return this.object(name, schema, true);
  }

  private shape(node: Json | undefined, property: string, owner: ObjectShape): Shape {
    const { name, schema } = this.document.resolve(this.document.mend(node, property));
    if (schema.properties) return this.shared(name, schema);
    const type = scalarType(property, schema);
    if (type) return this.scalar(type, schema, property, owner);
    if (!schema.items || name !== '') return OPEN;
    return { kind: 'list', item: this.shape(schema.items, property, owner) };
  }

  private shared(name: string, schema: JsonObject): Shape {
    if (name === '') return this.object(name, schema, false);
    if (!this.known.has(name)) {
      // A schema that contains itself is left open at that point.
      this.known.set(name, OPEN);
      this.known.set(name, this.object(name, schema, false));
    }
    return this.known.get(name) ?? OPEN;
  }

  private object(name: string, schema: JsonObject, isRoot: boolean): ObjectShape {
    const isReference = !isRoot && isReferenceSchema(name, schema);
    const place = isRoot ? 'root' : isReference ? 'reference' : 'other';
    const shape: ObjectShape = { kind: 'object', name, isReference, properties: new Map() };
    const required = asList(schema.required);
    for (const [property, node] of Object.entries(asObject(schema.properties))) {
      if (isServerAdded(property, place) || property in Object.prototype) continue;
      shape.properties.set(property, {
        name: property,
        required: isReference || required.includes(property),
        isFlagged: this.document.isFlagged(node),
        shape: this.shape(node, property, shape),
      });
    }
    return shape;
  }

  private scalar(type: ScalarType, schema: JsonObject, name: string, owner: ObjectShape): Scalar {
    return {
      kind: 'scalar',
      type,
      identity: owner.isReference || schema[IDENTITY_FLAG] === true,
      minLength: asNumber(schema.minLength),
      maxLength: asNumber(schema.maxLength),
      minimum: asNumber(schema.minimum),
      maximum: asNumber(schema.maximum),
      scale: scaleIn(schema),
      bits: schema.format === 'int32' ? 32 : 64,
      descriptor: type === 'string' ? this.descriptorOf(name, owner.name) : undefined,
    };
  }
}

/** Documents show a decimal's scale only through a maximum such as 999.99. */
function scaleIn({ maximum }: JsonObject): number | undefined {
  return /^9+\.(9+)$/.exec(String(maximum))?.[1]?.length;
}

/** A collection's item may be named `…Reference` too, but it holds more than plain values. */
function isReferenceSchema(name: string, schema: JsonObject): boolean {
  return (
    name.endsWith('Reference') &&
    Object.entries(asObject(schema.properties)).every(
      ([property, node]) => property === 'link' || scalarType(property, asObject(node)),
    )
  );
}

function scalarType(property: string, schema: JsonObject): ScalarType | undefined {
  // OpenAPI 3.1 writes a nullable type as ["string", "null"].
  const type = asText(schema.type) ?? asList(schema.type).find((name) => name !== 'null');
  if (type === 'integer' || type === 'number' || type === 'boolean') return type;
  if (type !== 'string') return undefined;
  const { format } = schema;
  if (format === 'date' || format === 'date-time' || format === 'time') return format;
  return schema.maxLength === undefined && TIME_OF_DAY.test(property) ? 'time' : 'string';
}

export interface Place {
  path: Path;
  property: Property;
}

/** Every property at any depth, parents first. */
export function placesIn(shape: ObjectShape, parent = Path.root): Place[] {
  return [...shape.properties.values()].flatMap((property) => {
    const path = parent.to(property.name);
    const { shape: own } = property;
    const [inner, innerPath] = own.kind === 'list' ? [own.item, path.each()] : [own, path];
    return [{ path, property }, ...(inner.kind === 'object' ? placesIn(inner, innerPath) : [])];
  });
}

export function scalarsOf(shape: ObjectShape): { name: string; scalar: Scalar }[] {
  return [...shape.properties.values()].flatMap(({ name, shape: scalar }) =>
    scalar.kind === 'scalar' ? { name, scalar } : [],
  );
}

export function referencesOf(shape: ObjectShape): (Property & { shape: ObjectShape })[] {
  return [...shape.properties.values()].flatMap((property) =>
    property.shape.kind === 'object' && property.shape.isReference
      ? { ...property, shape: property.shape }
      : [],
  );
}

/** `edFi_schoolReference` refers to the schema `edFi_school`. */
export function referredSchema(reference: ObjectShape): string {
  return reference.name.replace(/_?Reference$/, '');
}

/** `edFi_school` describes a `school`. */
export function nounOf(schemaName: string): string {
  const noun = schemaName.slice(schemaName.indexOf('_') + 1);
  return noun.charAt(0).toLowerCase() + noun.slice(1);
}

/** The property that a name in another letter case stands for. */
export function propertyIgnoringCase(shape: ObjectShape, name: string): Property | undefined {
  const folded = name.toLowerCase();
  for (const property of shape.properties.values()) {
    if (property.name.length === folded.length && property.name.toLowerCase() === folded) {
      return property;
    }
  }
  return undefined;
}
