import { reasonOf } from '../../errors.js';
import type { Scalar } from '../../model/types.js';
import type { Value } from '../../python/values.js';
import { safe, say } from '../../text/message.js';
import { didYouMean, nearest } from '../../text/nearest.js';
import type { Row } from '../engine/row.js';
import { cellAt, positionsOf } from '../engine/table.js';
import type { Options } from '../project/options.js';
import type { DescriptorCatalog } from './descriptors.js';
import { literalOf, OF_ONE, OF_SEVERAL } from './functions.js';
import type { MappingPlace } from './planner.js';
import { converted } from './types.js';
import { MappingValueError } from './value-error.js';

/** Where one property's values come from. */
export interface PropertyMapping {
  /** How many values it gives for each row. */
  count: number;
  bind(columns: readonly string[]): Promise<BoundProperty>;
}

export interface BoundProperty {
  isLiteral: boolean;
  read(row: Row): Value[];
}

type Link = (values: Value[]) => Value[];

export function planProperty(
  options: Options,
  scalar: Scalar,
  catalog: DescriptorCatalog,
): PropertyMapping {
  if (!options.isMapping) {
    const items = options.items();
    return {
      count: items.length,
      bind: async (columns) => bindPlain(items, columns, scalar, catalog),
    };
  }
  if (!options.children().some(({ name }) => name === 'value'))
    return planChain(options, scalar, catalog);
  const values = options
    .get('value')
    ?.items()
    .map((item) => checkedLiteral(item, scalar)) ?? [''];
  return { count: values.length, bind: async () => ({ isLiteral: true, read: () => values }) };
}

/** A plain value is a column if one has that name, and otherwise a literal. */
function bindPlain(
  items: Options[],
  columns: readonly string[],
  scalar: Scalar,
  { workspace }: DescriptorCatalog,
): BoundProperty {
  const readers = items.map((item): ((row: Row) => Value) => {
    const position = columns.indexOf(literalOf(item));
    if (position >= 0) return (row) => cellAt(row, position);
    const literal = checkedLiteral(item, scalar, columns);
    const close = typeof item.value === 'string' && nearest(literal, columns);
    if (close)
      workspace.monitor.warn(
        say`${safe(item.place)}: ${safe(literal)} is no column, so every record gets it as text. Did you mean ${close}? If not, write {value: ${safe(literal)}}.`,
      );
    return () => literal;
  });
  return {
    isLiteral: !items.some((item) => columns.includes(literalOf(item))),
    read: (row) => readers.map((read) => read(row)),
  };
}

function checkedLiteral(item: Options, { type }: Scalar, columns?: readonly string[]): string {
  const literal = literalOf(item);
  try {
    converted(literal, type);
    return literal;
  } catch (error) {
    if (!(error instanceof MappingValueError)) throw error;
    return item.fail(
      say`${safe(literal)} ${safe(columns ? 'is no column, and ' : '')}${reasonOf(error)}.`,
      didYouMean(literal, columns ?? []),
    );
  }
}

function planChain(options: Options, scalar: Scalar, catalog: DescriptorCatalog): PropertyMapping {
  const fields = options.need('fields');
  const steps = options.get('functions')?.items() ?? [];
  const groups = options.isOn('process_separately')
    ? fields.texts().map((name) => [name])
    : [fields.texts()];
  const descriptor = catalog.workspace.model.resources.get(scalar.descriptor ?? '');
  const chains = groups.map((names) => {
    let site: MappingPlace = { catalog, descriptor, names };
    const links = steps.map((step) => {
      const planned = planLink(step, site);
      site = { ...site, names: planned.names };
      return planned.load;
    });
    return { links, taken: names.length, given: site.names.length };
  });
  for (const warning of [options, ...steps].flatMap((each) => each.unused()))
    catalog.workspace.monitor.warn(warning);

  async function bind(columns: readonly string[]): Promise<BoundProperty> {
    const remaining = positionsOf(columns, fields);
    const bound = await Promise.all(
      chains.map(async ({ links, taken }) => ({
        positions: remaining.splice(0, taken),
        links: await Promise.all(links.map((load) => load())),
      })),
    );
    const read = (row: Row) =>
      bound.flatMap(({ positions, links }) =>
        links.reduce(
          (values, link) => link(values),
          positions.map((position) => cellAt(row, position)),
        ),
      );
    return { isLiteral: false, read };
  }
  return { count: chains.reduce((sum, { given }) => sum + given, 0), bind };
}

/** One function of a chain, and the names of the values that it passes on. */
function planLink(
  options: Options,
  site: MappingPlace,
): { names: string[]; load(): Promise<Link> } {
  const name = options.need('function');
  const chosen = options
    .get('iterate_cols')
    ?.items()
    .map((item) =>
      item.integer() < site.names.length
        ? item.integer()
        : item.fail(
            say`iterate_cols counts from 0, and there are ${safe(site.names.length)} values here.`,
          ),
    );
  const ofSeveral = OF_SEVERAL.get(name.text());
  if (ofSeveral && !chosen) {
    const load = ofSeveral(options, site);
    return {
      names: site.names.slice(0, 1),
      async load() {
        const apply = await load();
        return (values) => [apply(values)];
      },
    };
  }
  if (!ofSeveral && !OF_ONE.has(name.text()))
    name.choice(new Map<string, unknown>([...OF_ONE, ...OF_SEVERAL]));
  const loaders = site.names.map((each, at) => {
    if (chosen && !chosen.includes(at)) return async () => (value: Value) => value;
    if (!ofSeveral) return name.choice(OF_ONE)(options, site);
    const load = ofSeveral(options, { ...site, names: [each] });
    return async () => {
      const apply = await load();
      return (value: Value) => apply([value]);
    };
  });
  return {
    names: site.names,
    async load() {
      const appliers = await Promise.all(loaders.map((load) => load()));
      // A cell from JSON may itself be a list of values.
      return (values) =>
        appliers.map((apply, at) =>
          Array.isArray(values[at]) ? values[at].map(apply) : apply(values[at] ?? null),
        );
    },
  };
}
