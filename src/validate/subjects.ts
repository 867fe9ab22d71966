import {
  type Blame,
  describeLocation,
  type Location,
  type Problem,
  type Subject,
} from '../findings/finding.js';
import { type JsonObject, show } from '../json/value.js';
import {
  describeKey,
  descriptorValue,
  type Key,
  keyNames,
  keyText,
  referredKey,
} from '../model/key.js';
import { nounOf } from '../model/shapes.js';
import type { Reference, Resource } from '../model/types.js';
import { ownCopy } from '../text/copy.js';
import { type Message, safe, say } from '../text/message.js';
import { inWords } from '../text/words.js';

// How validation and sending both name what a failed record depends on.

/** The record that a reference names. Undefined if the reference lacks a field. */
export function referredSubject(
  { targets, noun }: Reference,
  found: JsonObject,
): Subject | undefined {
  const [target, other] = targets;
  const key = target && referredKey(target, found);
  if (!key) return undefined;
  const { resource } = target;
  return {
    kind: [resource, ...resource.siblings].map(({ id }) => id).sort()[0] ?? '',
    id: keyText(resource.key, key),
    isValue: false,
    noun,
    nouns: other ? `${noun}s` : resource.name,
    isAbstract: !!other,
    isPerson: resource.isPerson,
    label: labelOf(resource, key),
  };
}

export function descriptorSubject({ id, name }: Resource, value: string): Subject {
  return {
    kind: id,
    id: ownCopy(value.toLowerCase()),
    isValue: true,
    noun: name,
    nouns: name,
    isAbstract: false,
    isPerson: false,
    label: show(value),
  };
}

function labelOf(resource: Resource, key: Key): string {
  if (resource.isDescriptor) return show(descriptorValue(key));
  return key.length === 1 ? show(key[0]) : `(${describeKey(keyNames(resource), key)})`;
}

/** A record of the data files that does not reach the API. */
export interface FailedRecord extends Location {
  resource: Resource;
  key: Key;
  blame: Blame;
}

/** Reads as "`outcome` because its parent `state`". `path` is where the child names the parent. */
export function parentProblem(
  parent: FailedRecord,
  path: string,
  outcome: Message,
  state: Message,
): Problem {
  const { resource, key, blame } = parent;
  const value = describeKey(keyNames(resource), key);
  return {
    rule: 'parent-failed',
    severity: 'error',
    summary: say`${outcome} because its parent in ${safe(resource.name)} ${state}`,
    message: `${outcome} because its parent ${describeLocation(parent)} (${value}) ${state}`,
    path,
    value,
    hint: say`Fix the parent, and the next run sends both.`,
    parent: { name: `${inWords(nounOf(resource.shape.name))} ${labelOf(resource, key)}`, blame },
  };
}

export function invalidParent(parent: FailedRecord, path: string): Problem {
  return parentProblem(parent, path, say`Cannot be loaded`, say`fails, and is not in the API`);
}
