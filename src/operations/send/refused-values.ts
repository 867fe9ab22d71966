import type { Problem, Subject } from '../../findings/finding.js';
import { isObject, type Json, type JsonObject, show } from '../../json/value.js';
import type { Resource } from '../../model/types.js';
import { descriptorSubject } from '../../validate/subjects.js';

/** Adds the value that a refusal is about, so that one wrong value is one cause in every endpoint. */
export function withRefusedValue(
  problem: Problem,
  resource: Resource,
  record: JsonObject,
): Problem {
  const subject = unknownDescriptor(problem, resource, record);
  if (subject) return { ...problem, value: subject.label, subjects: [subject] };
  const found = problem.path === undefined ? undefined : valueAt(record, problem.path);
  return typeof found === 'string' || typeof found === 'number'
    ? { ...problem, value: show(found) }
    : problem;
}

const UNKNOWN = /(not|n't) exist|resolve|not found|invalid descriptor/i;

/** Servers quote the value, or give its path. */
function unknownDescriptor(
  { message, path }: Problem,
  { descriptors }: Resource,
  record: JsonObject,
): Subject | undefined {
  const said = String(message).toLowerCase();
  if (!UNKNOWN.test(said)) return undefined;
  const subjects: Subject[] = [];
  for (const use of descriptors) {
    use.path.visit(record, (value, at) => {
      const text = String(value);
      const isQuoted = ["'", '"'].some((quote) =>
        said.includes(quote + text.toLowerCase() + quote),
      );
      if (at === path) subjects.unshift(descriptorSubject(use.resource, text));
      else if (isQuoted) subjects.push(descriptorSubject(use.resource, text));
    });
  }
  return subjects[0];
}

function valueAt(record: JsonObject, path: string): Json | undefined {
  let value: Json | undefined = record;
  for (const step of path.match(/[^$.[\]]+/g) ?? [])
    value = Array.isArray(value) ? value[Number(step)] : isObject(value) ? value[step] : undefined;
  return value;
}
