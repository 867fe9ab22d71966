import { asList, type Json, LongNumber, show } from '../../json/value.js';
import type { Resource, Scalar, Shape } from '../../model/types.js';
import { nearest } from '../../text/nearest.js';
import {
  descentTo,
  ITEM_KEYWORDS,
  lineageOf,
  partsOf,
  pointerIn,
  type Subschema,
  startOf,
} from './subschema.js';
import { subjectOf } from './wording.js';

/** A place where a schema does not fit the model. */
export interface Mismatch {
  origin: string;
  cause: string;
}

/** What the schema says that fits none of these resources. `label` names them. */
export function mismatchesOf(schema: Subschema, resources: Resource[], label: string): Mismatch[] {
  const fit = new ModelFit(schema, resources, label);
  return partsOf(schema).flatMap((part) => fit.of(part));
}

export function shapesAlong(shapes: Shape[], way: Subschema[]): Shape[] {
  return way.reduce((found, { keyword, name }) => {
    if (keyword === 'properties') return found.flatMap((shape) => propertyOf(shape, name));
    if (ITEM_KEYWORDS.includes(keyword)) return found.flatMap(itemOf);
    return keyword === 'propertyNames' ? [] : found.flatMap(membersOf);
  }, shapes);
}

export function propertyOf(shape: Shape, name: string): Shape[] {
  if (shape.kind === 'open') return [shape];
  const property = shape.kind === 'object' ? shape.properties.get(name) : undefined;
  return property ? [property.shape] : [];
}

function itemOf(shape: Shape): Shape[] {
  if (shape.kind === 'open') return [shape];
  return shape.kind === 'list' ? [shape.item] : [];
}

function membersOf(shape: Shape): Shape[] {
  if (shape.kind === 'open') return [shape];
  return shape.kind === 'object' ? [...shape.properties.values()].map((each) => each.shape) : [];
}

const namesIn = (shape: Shape) => (shape.kind === 'object' ? [...shape.properties.keys()] : []);
const isNumber = (value: Json | undefined) =>
  typeof value === 'number' || value instanceof LongNumber;

const WRONG_CHOICES = [
  {
    kind: 'text',
    applies: ({ type }: Scalar) => type === 'string',
    isWrong: isNumber,
    fix: 'Put that in quotes.',
  },
  {
    kind: 'a number',
    applies: ({ type }: Scalar) => type === 'integer' || type === 'number',
    isWrong: (choice: Json | undefined) => typeof choice === 'string',
    fix: 'Write it without quotes.',
  },
  {
    kind: 'a descriptor',
    applies: ({ descriptor }: Scalar) => descriptor !== undefined,
    isWrong: (choice: Json | undefined) =>
      typeof choice === 'string' && choice !== '' && !choice.includes('#'),
    fix: 'Write the whole URI, with its namespace and #.',
  },
];

const TYPED_KEYWORDS = [
  ['a list', /(items|contains)$/i],
  ['a number', /^(minimum|maximum|exclusiveMinimum|exclusiveMaximum|multipleOf)$/],
  ['text or a date', /^(pattern|minLength|maxLength|format.+)$/],
] as const;

function isOfType(shape: Shape, type: (typeof TYPED_KEYWORDS)[number][0]): boolean {
  if (shape.kind === 'open') return true;
  if (shape.kind !== 'scalar') return shape.kind === 'list' && type === 'a list';
  if (shape.type === 'integer' || shape.type === 'number') return type === 'a number';
  return shape.type !== 'boolean' && type === 'text or a date';
}

class ModelFit {
  private readonly roots: Shape[];
  private readonly repeated: Set<Subschema>;

  constructor(
    schema: Subschema,
    resources: Resource[],
    private readonly label: string,
  ) {
    this.roots = resources.map(({ shape }) => shape);
    this.repeated = new Set(partsOf(schema).flatMap(({ repeats }) => repeats ?? []));
  }

  of(part: Subschema): Mismatch[] {
    const way = descentTo(part);
    const named = part.children.filter(({ keyword }) =>
      /^(properties|dependencies)$/.test(keyword),
    );
    const mismatches = [...part.required, ...named].flatMap(({ name, origin }) =>
      this.follow(way, [name], origin),
    );
    for (const { value, origin } of part.assertions.values()) {
      const pointer = pointerIn(value);
      if (pointer) mismatches.push(...this.follow(startOf(pointer, way), pointer.steps, origin));
    }
    return [...mismatches, ...this.unmatchable(part, way), ...this.idle(part, way)];
  }

  private follow(way: Subschema[], names: string[], origin: string): Mismatch[] {
    let shapes = shapesAlong(this.roots, way);
    let place = this.placeOf(way);
    // Below a name that the model lacks there is nothing more to say.
    for (const name of shapes.length > 0 ? names : []) {
      const next = shapes.flatMap((shape) =>
        /^\d+$/.test(name) ? itemOf(shape) : propertyOf(shape, name),
      );
      if (next.length === 0)
        return [
          { origin, cause: `${name} is not a property of ${place}.${hintFor(name, shapes)}` },
        ];
      shapes = next;
      place += `.${name}`;
    }
    return [];
  }

  /** A choice of the wrong kind, such as the number that YAML makes of `const: 604821`, never matches. */
  private unmatchable(part: Subschema, way: Subschema[]): Mismatch[] {
    const given = part.assertions.get('const') ?? part.assertions.get('enum');
    if (!given) return [];
    const choices = [given.value, ...asList(given.value)];
    return WRONG_CHOICES.flatMap(({ applies, isWrong, kind, fix }) => {
      const wrong = choices.find(isWrong);
      if (
        wrong === undefined ||
        !this.areAll(way, (shape) => shape.kind === 'scalar' && applies(shape))
      )
        return [];
      return {
        origin: given.origin,
        cause: `${subjectOf(part)} is ${kind}, so it never equals ${show(wrong)}. ${fix}`,
      };
    });
  }

  /** JSON Schema passes over a keyword that is for another type, such as `pattern` for a number. */
  private idle(part: Subschema, way: Subschema[]): Mismatch[] {
    // A recursive schema meets values of every type.
    if (lineageOf(part).some((outer) => this.repeated.has(outer))) return [];
    const assertions = [...part.assertions].map(([keyword, { origin }]) => ({ keyword, origin }));
    return [...assertions, ...part.children].flatMap(({ keyword, origin }) => {
      const [type] = TYPED_KEYWORDS.find(([, keywords]) => keywords.test(keyword)) ?? [];
      if (!type || !this.areAll(way, (shape) => !isOfType(shape, type))) return [];
      return {
        origin,
        cause: `${keyword} does nothing here, since ${this.placeOf(way)} is not ${type}.`,
      };
    });
  }

  private areAll(way: Subschema[], test: (shape: Shape) => boolean): boolean {
    const shapes = shapesAlong(this.roots, way);
    return shapes.length > 0 && shapes.every(test);
  }

  private placeOf(way: Subschema[]): string {
    const steps = way.map(({ keyword, name }) =>
      ITEM_KEYWORDS.includes(keyword) ? '[]' : `.${keyword === 'properties' ? name : '*'}`,
    );
    return this.label + steps.join('');
  }
}

function hintFor(name: string, shapes: Shape[]): string {
  if (shapes.every(({ kind }) => kind === 'list'))
    return ' That is a list: put the rule under items.';
  const names = shapes.flatMap(namesIn);
  const longer = () => names.find((known) => known.toLowerCase().includes(name.toLowerCase()));
  const meant = nearest(name, names) ?? longer();
  return meant ? ` Did you mean ${meant}?` : ' `lightbeam explain` shows what an endpoint has.';
}
