import type { Json, JsonObject } from '../../json/value.js';
import { Path } from '../../model/path.js';
import { placesIn } from '../../model/shapes.js';
import type { ObjectShape, Resource, Scalar, Shape } from '../../model/types.js';
import { capitalize } from '../../text/words.js';

const SCHOOL_YEAR = 2026;
const MOMENTS = {
  date: ['2025-08-25', '2026-06-05'],
  'date-time': ['2025-08-25T08:30:00Z', '2026-06-05T15:00:00Z'],
  time: ['08:30:00', '15:00:00'],
} as const;

/** Builds a record with the key and the required properties, and made-up values that fit. */
export class SmallestRecord {
  /** A real value for each descriptor type, by its id. */
  readonly descriptorValues = new Map<string, string | undefined>();
  private readonly included = new Set<string>();
  private readonly chosen = new Map<string, Json | undefined>();

  constructor(private readonly resource: Resource) {
    // Some documents do not call a part of the key required.
    const isRequired = this.requiredPaths();
    for (const { paths } of resource.key) {
      if (paths[0] && !paths.some(({ text }) => isRequired.has(text))) this.include(paths[0]);
    }
    if (resource.isDescriptor) this.choose(Path.root.to('namespace'), namespaceOf(resource.id));
  }

  /** Adds an optional property. */
  include(path: Path): void {
    this.included.add(path.text);
    if (path.steps.length > 1) this.include(path.parent);
  }

  /** Sets the value at a path, and at those that are unified with it. */
  choose(path: Path, value: Json | undefined): void {
    for (const { text } of this.unifiedWith(path)) this.chosen.set(text, value);
  }

  build(): JsonObject {
    return this.object(this.resource.shape, Path.root);
  }

  private requiredPaths(): Set<string> {
    const required = new Set(['']);
    for (const { path, property } of placesIn(this.resource.shape)) {
      if (property.required && required.has(path.parent.text)) required.add(path.text);
    }
    return required;
  }

  private object(shape: ObjectShape, parent: Path): JsonObject {
    const all = [...shape.properties.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
    const needed = all.filter(
      ({ name, required }) => required || this.included.has(parent.to(name).text),
    );
    // API 8 drops an empty object.
    const properties = needed.length > 0 ? needed : all.slice(0, 1);
    return Object.fromEntries(
      properties.map(({ name, shape: own }) => [name, this.value(own, parent.to(name))]),
    );
  }

  private value(shape: Shape, path: Path): Json {
    if (shape.kind === 'object') return this.object(shape, path);
    if (shape.kind === 'list') return [this.value(shape.item, path.each())];
    return (
      this.chosen.get(path.text) ?? (shape.kind === 'open' ? 'text' : this.scalar(shape, path))
    );
  }

  /** A unified field gets one value, which must fit the limits of each of its places. */
  private scalar(scalar: Scalar, path: Path): Json {
    const paths = this.unifiedWith(path);
    const scalars = placesIn(this.resource.shape).flatMap(({ path: at, property: { shape } }) =>
      shape.kind === 'scalar' && paths.some(({ text }) => text === at.text) ? shape : [],
    );
    const type = [...scalars, scalar].find(({ descriptor }) => descriptor)?.descriptor;
    if (type) return this.descriptorValues.get(type) ?? `${namespaceOf(type)}#Value`;
    const [name = ''] = paths.map(({ last }) => last).sort();
    return madeUp(name, scalar.type, [scalar, ...scalars]);
  }

  private unifiedWith(path: Path): Path[] {
    const field = this.resource.unified.find(({ paths }) =>
      paths.some(({ text }) => text === path.text),
    );
    return field?.paths ?? [path];
  }
}

function namespaceOf(typeId: string): string {
  return `uri://ed-fi.org/${capitalize(typeId.replace(/^.*\/|s$/g, ''))}`;
}

function madeUp(name: string, type: Scalar['type'], scalars: Scalar[]): Json {
  const limits = (limit: 'minLength' | 'maxLength' | 'minimum' | 'maximum') =>
    scalars.flatMap((scalar) => scalar[limit] ?? []);
  if (type === 'boolean') return true;
  if (type === 'string') {
    const text = /namespace$/i.test(name) ? 'uri://example.org' : name;
    const padded = text.padEnd(Math.max(0, ...limits('minLength')), 'x');
    return padded.slice(0, Math.min(padded.length, ...limits('maxLength')));
  }
  if (type === 'integer' || type === 'number') {
    const usual = /year$/i.test(name) ? SCHOOL_YEAR : 1;
    return Math.min(Math.max(usual, ...limits('minimum')), ...limits('maximum'));
  }
  return MOMENTS[type][/^(end|exit)|End[A-Z]/.test(name) ? 1 : 0];
}
