import type { Json, JsonObject } from '../json/value.js';

// One function that reads any name from any object is several times slower than one written for
// those names, and readers run a dozen times for each record. So they are generated. Names reach
// the source only through JSON.stringify, as string literals.

type Steps = readonly string[];

function access(steps: Steps): string {
  return `record${steps.map((step) => `?.[${JSON.stringify(step)}]`).join('')}`;
}

export type ValueReader = (record: JsonObject) => Json | undefined;

export function valueReader(steps: Steps): ValueReader {
  return new Function('record', `return ${access(steps)}`) as ValueReader;
}

export type ValueTester = (record: JsonObject, passes: (value: Json) => boolean) => boolean;

/** Tests each value at a path, in which the step `each` stands for every item of a list. */
export function valueTester(steps: Steps, each: string): ValueTester {
  const body = steps.reduceRight((inner, step, depth) => {
    const [outer, value] = [`value${depth}`, `value${depth + 1}`];
    return step === each
      ? `if (Array.isArray(${outer})) for (const ${value} of ${outer}) { ${inner} }`
      : `const ${value} = ${outer}?.[${JSON.stringify(step)}]; ${inner}`;
  }, `if (value${steps.length} != null && !passes(value${steps.length})) return false;`);
  return new Function('value0', 'passes', `${body} return true;`) as ValueTester;
}

export type TupleReader = (record: JsonObject) => (Json | undefined)[];

/** Reads several values at once. Each is the first that is present among its places. */
export function tupleReader(places: Steps[][]): TupleReader {
  const values = places.map((alternatives) => alternatives.map(access).join(' ?? '));
  return new Function('record', `return [${values.join(', ')}]`) as TupleReader;
}

/** Generates a reader when it is first called. Most of a model's are never needed. */
export function onDemand<R>(generate: () => (record: JsonObject) => R): (record: JsonObject) => R {
  let read: ((record: JsonObject) => R) | undefined;
  return (record) => {
    read ??= generate();
    return read(record);
  };
}
