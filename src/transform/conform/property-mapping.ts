import { reasonOf } from '../../errors.js';
import type { Scalar } from '../../model/types.js';
import type { Value } from '../../python/values.js';
import { safe, say } from '../../text/message.js';
import { didYouMean, nearest } from '../../text/nearest.js';
import type { Row } from '../engine/row.js';
import { cellAt, positionsOf } from '../engine/table.js';
import type { Options } from '../project/options.js';
import type { DescriptorCatalog } from './descriptors.js';
import { literalOf, MULTI_VALUE_FUNCTIONS, SINGLE_VALUE_FUNCTIONS } from './functions.js';
import type { MappingPlace } from './planner.js';
import { converted } from './types.js';
import { MappingValueError } from './value-error.js';

/** Where one property's values come from. */
export interface PropertyMapping {
  /** How many values the mapping gives for each row. */
  count: number;
  bind(columns: readonly string[]): Promise<BoundProperty>;
}

export interface BoundProperty {
  isLiteral: boolean;
  read(row: Row): Value[];
}

type ChainStep = (values: Value[]) => Value[];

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
    let place: MappingPlace = { catalog, descriptor, names };
    const chainSteps = steps.map((step) => {
      const planned = planChainStep(step, place);
      place = { ...place, names: planned.names };
      return planned.load;
    });
    return { chainSteps, inputCount: names.length, outputCount: place.names.length };
  });
  for (const warning of [options, ...steps].flatMap((each) => each.unused()))
    catalog.workspace.monitor.warn(warning);

  async function bind(columns: readonly string[]): Promise<BoundProperty> {
    const remaining = positionsOf(columns, fields);
    const bound = await Promise.all(
      chains.map(async ({ chainSteps, inputCount }) => ({
        positions: remaining.splice(0, inputCount),
        chainSteps: await Promise.all(chainSteps.map((load) => load())),
      })),
    );
    const read = (row: Row) =>
      bound.flatMap(({ positions, chainSteps }) =>
        chainSteps.reduce(
          (values, chainStep) => chainStep(values),
          positions.map((position) => cellAt(row, position)),
        ),
      );
    return { isLiteral: false, read };
  }
  return { count: chains.reduce((sum, { outputCount }) => sum + outputCount, 0), bind };
}

/**
 * Plans one entry of `functions`. `names` are the names of the values that it passes to the next.
 */
function planChainStep(
  options: Options,
  place: MappingPlace,
): { names: string[]; load(): Promise<ChainStep> } {
  const name = options.need('function');
  const chosen = options
    .get('iterate_cols')
    ?.items()
    .map((item) =>
      item.integer() < place.names.length
        ? item.integer()
        : item.fail(
            say`iterate_cols counts from 0, and there are ${safe(place.names.length)} values here.`,
          ),
    );
  const multiValue = MULTI_VALUE_FUNCTIONS.get(name.text());
  if (multiValue && !chosen) {
    const load = multiValue(options, place);
    return {
      names: place.names.slice(0, 1),
      async load() {
        const apply = await load();
        return (values) => [apply(values)];
      },
    };
  }
  if (!multiValue && !SINGLE_VALUE_FUNCTIONS.has(name.text()))
    name.choice(new Map<string, unknown>([...SINGLE_VALUE_FUNCTIONS, ...MULTI_VALUE_FUNCTIONS]));
  const loaders = place.names.map((each, at) => {
    if (chosen && !chosen.includes(at)) return async () => (value: Value) => value;
    if (!multiValue) return name.choice(SINGLE_VALUE_FUNCTIONS)(options, place);
    const load = multiValue(options, { ...place, names: [each] });
    return async () => {
      const apply = await load();
      return (value: Value) => apply([value]);
    };
  });
  return {
    names: place.names,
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
