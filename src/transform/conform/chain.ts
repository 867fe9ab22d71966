import type { Value } from '../../python/values.js';
import { safe, say } from '../../text/message.js';
import type { Options } from '../project/options.js';
import { MULTI_VALUE_FUNCTIONS, SINGLE_VALUE_FUNCTIONS } from './functions.js';
import type { Input, MappingPlace, Planner } from './planner.js';

type Apply = (values: Value[]) => Value[];

/** One function, or several in a row. */
export interface Chain {
  /** The values that it gives. */
  outputs: Input[];
  load(): Promise<Apply>;
}

const FUNCTIONS = new Map<string, unknown>([...SINGLE_VALUE_FUNCTIONS, ...MULTI_VALUE_FUNCTIONS]);

/** Plans `functions`, each of which works on what the one before it gave. */
export function planChain(steps: Options[], place: MappingPlace): Chain {
  let outputs = place.inputs;
  const planned = steps.map((options) => {
    const step = planStep(options, { ...place, inputs: outputs });
    outputs = step.outputs;
    return step;
  });
  return {
    outputs,
    async load() {
      const loaded = await Promise.all(planned.map(({ load }) => load()));
      return (first) => loaded.reduce((values, apply) => apply(values), first);
    },
  };
}

function planStep(options: Options, place: MappingPlace): Chain {
  const name = options.need('function');
  name.choice(FUNCTIONS);
  const chosen = chosenPositions(options.get('iterate_cols'), place.inputs.length);
  const combining = MULTI_VALUE_FUNCTIONS.get(name.text());
  if (combining && !chosen) return planCombining(combining, options, place);
  const planner = combining ? onOneValue(combining) : name.choice(SINGLE_VALUE_FUNCTIONS);
  const loaders = place.inputs.map((input, at) =>
    chosen && !chosen.includes(at)
      ? () => (value: Value) => value
      : planner(options, { ...place, inputs: [input] }),
  );
  return {
    outputs: place.inputs,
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

function chosenPositions(written: Options | undefined, count: number): number[] | undefined {
  if (written?.items().length === 0)
    written.fail(say`iterate_cols is empty, so the function would change nothing.`);
  return written
    ?.items()
    .map((item) =>
      item.integer() < count
        ? item.integer()
        : item.fail(say`iterate_cols counts from 0, and there are ${safe(count)} values here.`),
    );
}

function planCombining(
  planner: Planner<(values: Value[]) => Value>,
  options: Options,
  place: MappingPlace,
): Chain {
  const load = planner(options, place);
  const { inputs } = place;
  return {
    outputs: [{ name: inputs[0]?.name ?? '', isLiteral: inputs.every((each) => each.isLiteral) }],
    async load() {
      const apply = await load();
      return (values) => [apply(values)];
    },
  };
}

function onOneValue(
  planner: Planner<(values: Value[]) => Value>,
): Planner<(value: Value) => Value> {
  return (options, place) => {
    const load = planner(options, place);
    return async () => {
      const apply = await load();
      return (value) => apply([value]);
    };
  };
}
