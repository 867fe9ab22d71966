import type { Problem } from '../findings/finding.js';
import { fullWords } from '../findings/redact.js';
import { parseJson } from '../json/parse.js';
import { asObject, type JsonObject, stringify } from '../json/value.js';
import { type Key, type Parent, parentsIn, readKey } from '../model/key.js';
import type { ServerVersion } from '../model/server.js';
import { nounOf } from '../model/shapes.js';
import { tidy } from '../model/tidy.js';
import type { Resource } from '../model/types.js';
import { SchemaCheck } from '../validate/schema/schema-check.js';
import { checkUnified } from '../validate/unified.js';
import { checkCollections } from '../validate/uniqueness.js';
import { invalid, Refused } from './answers.js';
import { storedKey } from './keys.js';
import type { Storage, Stored } from './storage.js';

export const STUDENTS = 'ed-fi/students';
export const ENROLLMENTS = 'ed-fi/studentSchoolAssociations';

/** The rules by which the sandbox takes, changes and deletes records. Each throws `Refused`. */
export class Writes {
  private readonly checks = new Map<Resource, SchemaCheck>();

  constructor(
    private readonly storage: Storage,
    private readonly version: ServerVersion,
    private readonly requireEnrollment: boolean,
  ) {}

  upsert(
    resource: Resource,
    value: JsonObject,
    text: string,
    ifMatch?: string,
  ): { stored: Stored; isNew: boolean } {
    const { record, key } = this.accept(resource, value, text);
    const old = this.storage.byKey(resource, key);
    if (old) this.ensureWritable(old, ifMatch);
    return { stored: this.save(resource, record, key, old), isNew: !old };
  }

  replace(
    resource: Resource,
    old: Stored,
    value: JsonObject,
    text: string,
    ifMatch?: string,
  ): Stored {
    this.ensureWritable(old, ifMatch);
    if (!this.version.isOds && value.id !== old.id)
      throw invalid([{ path: '$.id', message: 'The id must match the URL.' }]);
    const { record, key } = this.accept(resource, withoutId(value), text);
    if (storedKey(resource, key) !== old.key) {
      if (!resource.keyCanChange)
        throw new Refused('keyChange', 'The key of this resource cannot be changed.');
      if (this.storage.byKey(resource, key)) throw notUnique();
      // A real ODS would carry the change on to the children.
      this.ensureNoDependent(old);
    }
    return this.save(resource, record, key, old);
  }

  delete(resource: Resource, stored: Stored, ifMatch?: string): void {
    ensureCurrent(stored, ifMatch);
    this.ensureNoDependent(stored);
    const key = readKey(resource, asObject(parseJson(stored.body))) ?? [];
    this.storage.remove(
      stored,
      stringify(Object.fromEntries(resource.key.map(({ name }, part) => [name, key[part]]))),
    );
  }

  ensureVisible(stored: Stored): void {
    if (!this.requireEnrollment || stored.resource !== STUDENTS) return;
    if (this.storage.dependent(stored, ENROLLMENTS)) return;
    throw new Refused(
      'forbidden',
      "The student is not enrolled in any of the caller's education organizations.",
    );
  }

  private ensureWritable(stored: Stored, ifMatch: string | undefined): void {
    this.ensureVisible(stored);
    ensureCurrent(stored, ifMatch);
  }

  private ensureNoDependent(stored: Stored): void {
    const dependent = this.storage.dependent(stored);
    if (dependent)
      throw new Refused(
        'dependent',
        `This record is a dependency of an item of '${dependent.split('/')[1]}'.`,
      );
  }

  private accept(
    resource: Resource,
    value: JsonObject,
    text: string,
  ): { record: JsonObject; key: Key } {
    const check = this.checks.get(resource) ?? new SchemaCheck(resource, this.version);
    this.checks.set(resource, check);
    const problems: Problem[] = [];
    const read = check.check(value, text, problems);
    checkUnified(resource, this.version, read, problems);
    checkCollections(resource, read, problems);
    const errors = problems.filter(({ severity }) => severity === 'error');
    if (errors.length > 0) throw invalid(errors.map(fullWords));

    const record = tidy(resource.shape, read, this.version);
    const key = readKey(resource, record);
    if (!key) throw invalid([{ message: 'The record lacks a part of its key.' }]);
    return { record, key };
  }

  private save(resource: Resource, record: JsonObject, key: Key, old: Stored | undefined): Stored {
    const parents = this.resolve(resource, record);
    if (resource.id !== ENROLLMENTS) for (const parent of parents) this.ensureVisible(parent);
    const sharesIds = resource.key.length === 1;
    if (sharesIds && resource.siblings.some((sibling) => this.storage.byKey(sibling, key)))
      throw notUnique();
    return this.storage.save(resource, key, stringify(record), parents, old);
  }

  /** An abstract reference has several candidates at one path, of which one must exist. */
  private resolve(resource: Resource, record: JsonObject): Stored[] {
    const found = new Map<string, Stored>();
    const candidates = parentsIn(resource, record);
    for (const { resource: target, key, at } of candidates) {
      const stored = found.get(at) ?? this.storage.byKey(target, key);
      if (stored) found.set(at, stored);
    }
    const missing = candidates.filter(({ at }) => !found.has(at));
    const descriptors = missing.filter((parent) => parent.resource.isDescriptor);
    if (descriptors.length > 0) throw invalid(descriptors.map(unknownDescriptor));
    if (!missing[0]) return [...found.values()];
    throw new Refused(
      'unresolved',
      `The related '${nounOf(missing[0].resource.shape.name)}' resource does not exist.`,
    );
  }
}

/** Only a POST is refused for its id, in whatever letter case. */
function withoutId(record: JsonObject): JsonObject {
  return Object.fromEntries(Object.entries(record).filter(([name]) => name.toLowerCase() !== 'id'));
}

function unknownDescriptor({ at, key: [codeValue, namespace], resource }: Parent) {
  return {
    path: at,
    message: `${nounOf(resource.shape.name)} value '${namespace}#${codeValue}' does not exist.`,
  };
}

function notUnique(): Refused {
  return new Refused('notUnique', 'The identifying value is not unique: another record has it.');
}

function ensureCurrent({ version }: Stored, ifMatch: string | undefined): void {
  if (ifMatch === undefined || ifMatch.replaceAll('"', '') === String(version)) return;
  throw new Refused('stale', 'The record has changed since that ETag was given.');
}
