import type { Problem } from '../findings/finding.js';
import { type Json, type JsonObject, show } from '../json/value.js';
import { meaning } from '../model/meaning.js';
import type { ServerVersion } from '../model/server.js';
import type { Field, Resource } from '../model/types.js';
import { safe, say } from '../text/message.js';
import { isWithin } from './problems.js';

/** A field that the database stores once must be the same wherever a record gives it. */
export function checkUnified(
  resource: Resource,
  version: ServerVersion,
  record: JsonObject,
  problems: Problem[],
): void {
  for (const field of resource.unified) {
    if (!plainlyAgrees(field, record)) compare(field, version, record, problems);
  }
}

function plainlyAgrees({ paths }: Field, record: JsonObject): boolean {
  let first: Json | undefined;
  const agrees = (value: Json) => {
    first ??= value;
    return value === first;
  };
  return paths.every((path) => path.every(record, agrees));
}

function compare(
  { name, paths, scalar }: Field,
  version: ServerVersion,
  record: JsonObject,
  problems: Problem[],
): void {
  const places: { at: string; value: Json; means: string }[] = [];
  for (const path of paths) {
    path.visit(record, (value, at) => {
      const isFaulty = problems.some(
        (problem) => problem.severity === 'error' && problem.path === at,
      );
      if (!isFaulty) places.push({ at, value, means: meaning(scalar, value) });
    });
  }
  const [first, ...others] = places;
  if (!first) return;
  for (const other of others.filter(({ means }) => means !== first.means)) {
    const message = `${name} is ${show(other.value)} here but ${show(first.value)} at ${first.at}`;
    // A mismatched value often also breaks a reference. That is one fault, so it is reported once.
    const dangling = problems.find(
      ({ rule, path }) =>
        rule === 'missing-reference' && (isWithin(first.at, path) || isWithin(other.at, path)),
    );
    if (dangling) {
      dangling.hint = say`${safe(first.at)} and ${safe(other.at)} are unified and must match, but they differ.`;
      continue;
    }
    const differsInCase = other.means.toLowerCase() === first.means.toLowerCase();
    problems.push({
      rule: 'unified-mismatch',
      // API 8 compares them exactly.
      severity: differsInCase && version.isOds ? 'warning' : 'error',
      summary: say`${safe(name)} must be the same everywhere in the record`,
      message,
      path: other.at,
      value: show(other.value),
      hint: say`The API stores this field once, so the values must match.`,
    });
  }
}
