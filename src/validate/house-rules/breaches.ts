import type { ErrorObject } from 'ajv';
import { asObject, isAbsent, type Json, type JsonObject } from '../../json/value.js';
import { GIVEN, isGiven } from './compile.js';
import type { Requirement } from './requirements.js';
import { stepsOf } from './schema-files.js';
import { childrenOf, descentTo, lineageOf, pointerIn, startOf } from './subschema.js';
import { forbiddenBy } from './wording.js';

/** A requirement that a record does not meet, and the names and indexes that lead to the value. */
export interface Breach {
  requirement: Requirement;
  steps: string[];
  /** Where the limit is, if it comes from the record. */
  limitSteps?: string[] | undefined;
}

export function valueAt(record: JsonObject, steps: string[]): Json | undefined {
  return steps.reduce<Json | undefined>(
    (value, step) => (Array.isArray(value) ? value[Number(step)] : asObject(value)[step]),
    record,
  );
}

/** What one of ajv's errors means, given the requirements of its part. Most mean nothing. */
export function breachesOf(
  error: ErrorObject,
  requirements: Requirement[],
  record: JsonObject,
): Breach[] {
  const steps = stepsOf(error.instancePath);
  const keyword = error.keyword === GIVEN ? 'required' : error.keyword;
  return requirements
    .filter((requirement) => requirement.keyword === keyword)
    .flatMap((requirement) => breachOf(requirement, steps, record) ?? []);
}

function breachOf(
  requirement: Requirement,
  steps: string[],
  record: JsonObject,
): Breach | undefined {
  const { part, keyword, name } = requirement;
  if (name !== undefined) {
    const own = [...steps, name];
    return isGiven(valueAt(record, own)) ? undefined : { requirement, steps: own };
  }
  const forbidden = keyword === 'not' ? forbiddenBy(part) : undefined;
  if (forbidden) return { requirement, steps: [...steps, forbidden] };

  const [negated] = keyword === 'not' ? childrenOf(part, 'not') : [];
  const [test, limit] = [...(negated ?? part).assertions].find(([each, { value }]) =>
    negated ? pointerIn(value) : each === keyword,
  ) ?? [keyword];
  const pointer = pointerIn(limit?.value);
  if (!pointer) return { requirement, steps };
  const limitSteps = [...startOf(pointer, steps), ...pointer.steps];
  const isUsable = isUsableLimit(test, valueAt(record, limitSteps));
  return isUsable ? { requirement, steps, limitSteps } : undefined;
}

/** ajv blames the value for a limit of the wrong type, and under `not` for an absent one. */
function isUsableLimit(keyword: string, limit: Json | undefined): boolean {
  if (keyword === 'const') return limit !== undefined;
  if (keyword === 'enum') return Array.isArray(limit);
  if (keyword === 'uniqueItems') return typeof limit === 'boolean';
  return typeof limit === (/^(format|pattern)/.test(keyword) ? 'string' : 'number');
}

/** A property that an `if` tests and the record lacks. That meets the `if`, which surprises most. */
export function absentCondition(
  { requirement, steps }: Breach,
  record: JsonObject,
): string | undefined {
  for (const { keyword, parent } of lineageOf(requirement.part)) {
    const [test] = keyword === 'then' && parent ? childrenOf(parent, 'if') : [];
    if (!test) continue;
    const holder = steps.slice(0, descentTo(test).length);
    const absent = childrenOf(test, 'properties').find(
      ({ name, allowsNothing }) => !allowsNothing && isAbsent(valueAt(record, [...holder, name])),
    );
    if (absent) return absent.name;
  }
  return undefined;
}
