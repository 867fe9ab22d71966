import type { ListShape, ObjectShape, Property, Scalar, Shape } from '../../model/types.js';
import { didYouMean } from '../../text/nearest.js';
import type { Options } from '../project/options.js';
import type { MappingScope } from './planner.js';
import { type PropertyMapping, planProperty } from './property-mapping.js';

/** A parsed `conform` block, as a tree that follows the shape of the endpoint's records. */
export type Mapping = ValueMapping | ObjectMapping | ListMapping;

export interface ValueMapping {
  kind: 'value';
  scalar: Scalar;
  path: string;
  options: Options;
  mapping: PropertyMapping;
}

export interface ObjectMapping {
  kind: 'object';
  shape: ObjectShape;
  members: Map<string, Mapping>;
}

export interface ListMapping {
  kind: 'list';
  /** The item mappings, by the list index written in the project. Each may give several items. */
  items: Map<number, Mapping>;
}

/** Parses a `conform` block and checks every key against the model, before any row is read. */
export function mappingOf(
  conform: Options,
  shape: ObjectShape,
  scope: MappingScope,
): ObjectMapping {
  const root: ObjectMapping = { kind: 'object', shape, members: new Map() };
  for (const child of conform.children())
    new MappingParser(child, scope).inObject(root, stepsOf(child.name), '$');
  reportUnmapped(root, '$', (path, names) => scope.notices.unmapped(conform, path, names));
  return root;
}

function reportUnmapped(
  mapping: Mapping,
  path: string,
  report: (path: string, names: string[]) => void,
): void {
  if (mapping.kind === 'list')
    for (const item of mapping.items.values()) reportUnmapped(item, `${path}[*]`, report);
  if (mapping.kind !== 'object') return;
  const names = [...mapping.shape.properties.values()]
    .filter(({ name, required }) => required && !mapping.members.has(name))
    .map(({ name }) => name);
  if (names.length > 0) report(path, names);
  for (const [name, member] of mapping.members) reportUnmapped(member, `${path}.${name}`, report);
}

/** `addresses[1].city` and `addresses.1.city` both give addresses, 1, city. */
function stepsOf(key: string): string[] {
  return key.split(/[.[\]]+/).filter(Boolean);
}

/** Follows one key's path through the model, and adds the key's value to the mapping tree there. */
class MappingParser {
  constructor(
    private readonly options: Options,
    private readonly scope: MappingScope,
  ) {}

  inObject(mapping: ObjectMapping, [name = '', ...rest]: string[], path: string): void {
    const { properties } = mapping.shape;
    const property =
      properties.get(name) ??
      this.options.fail(
        `${path === '$' ? 'this endpoint' : path} has no property ${name}.`,
        didYouMean(name, properties.keys()) ?? `It has ${[...properties.keys()].join(', ')}.`,
      );
    if (this.options.value !== null)
      mapping.members.set(
        name,
        this.place(mapping.members.get(name), property.shape, rest, `${path}.${name}`),
      );
  }

  private place(known: Mapping | undefined, shape: Shape, steps: string[], path: string): Mapping {
    if (shape.kind === 'list')
      return this.inList(
        known?.kind === 'list' ? known : { kind: 'list', items: new Map() },
        shape,
        steps,
        path,
      );
    if (shape.kind === 'open')
      return this.options.fail(
        `the model does not say what ${path} holds.`,
        'Use a template for this endpoint.',
      );
    if (shape.kind === 'scalar') return this.atValue(known, shape, steps, path);

    const mapping: ObjectMapping =
      known?.kind === 'object' ? known : { kind: 'object', shape, members: new Map() };
    if (steps.length > 0) this.inObject(mapping, steps, path);
    else if (this.isValue(shape))
      this.inObject(mapping, [this.onlyProperty(shape, path).name], path);
    else
      for (const child of this.options.children())
        new MappingParser(child, this.scope).inObject(mapping, stepsOf(child.name), path);
    return mapping;
  }

  private inList(
    mapping: ListMapping,
    { item }: ListShape,
    steps: string[],
    path: string,
  ): Mapping {
    const put = (parser: MappingParser, index: number, rest: string[]) =>
      mapping.items.set(index, parser.place(mapping.items.get(index), item, rest, `${path}[*]`));
    if (/^\d+$/.test(steps[0] ?? '')) put(this, Number(steps[0]), steps.slice(1));
    else if (steps.length > 0) put(this, 0, steps);
    else
      for (const [index, each] of this.options.items().entries())
        put(new MappingParser(each, this.scope), index, []);
    return mapping;
  }

  private atValue(
    known: Mapping | undefined,
    scalar: Scalar,
    steps: string[],
    path: string,
  ): Mapping {
    const { options } = this;
    if (steps.length > 0) options.fail(`${path} holds a value, and has no property ${steps[0]}.`);
    if (known) options.fail(`${path} is mapped twice.`);
    const mapping = planProperty(options, scalar, this.scope);
    if (mapping.count > 1 && !path.includes('['))
      options.fail(
        `${path} takes one value, and is given ${mapping.count}.`,
        'Join them with the function concatenate.',
      );
    return { kind: 'value', scalar, path, options, mapping };
  }

  private isValue({ properties }: ObjectShape): boolean {
    return (
      !this.options.isMapping ||
      this.options
        .children()
        .some(({ name }) => (name === 'fields' || name === 'value') && !properties.has(name))
    );
  }

  /** A value may stand for an object that has only one property to fill. */
  private onlyProperty({ properties }: ObjectShape, path: string): Property {
    const all = [...properties.values()];
    const [only, another] = all.length === 1 ? all : all.filter(({ required }) => required);
    return only && !another
      ? only
      : this.options.fail(
          `${path} has several properties, so name the one that this fills.`,
          `It has ${[...properties.keys()].join(', ')}.`,
        );
  }
}
