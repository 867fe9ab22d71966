import type { Problem } from '../findings/finding.js';
import { fullWords } from '../findings/redact.js';
import { parseJson } from '../json/parse.js';
import { asObject, asText, isObject, type JsonObject, stringify } from '../json/value.js';
import {
  descriptorKey,
  descriptorValue,
  type Key,
  kindsSharingKeys,
  type Parent,
  parentsIn,
  readKey,
} from '../model/key.js';
import type { ServerVersion } from '../model/server.js';
import { nounOf } from '../model/shapes.js';
import { tidy } from '../model/tidy.js';
import type { Model, Resource } from '../model/types.js';
import { SchemaCheck } from '../validate/schema/schema-check.js';
import { checkUnified } from '../validate/unified.js';
import { checkCollections } from '../validate/uniqueness.js';
import { invalid, Refused } from './answers.js';
import { followKeyChange, type KeyChange } from './key-cascade.js';
import { keyValues, storedKey } from './keys.js';
import type { Storage, Stored } from './storage.js';

export const STUDENTS = 'ed-fi/students';
export const ENROLLMENTS = 'ed-fi/studentSchoolAssociations';

/** The rules by which the sandbox takes, changes and deletes records. Each throws `Refused`. */
export class Writes {
  private readonly checks = new Map<Resource, SchemaCheck>();

  constructor(
    private readonly model: Model,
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
    if (storedKey(resource, key) === old.key) return this.save(resource, record, key, old);
    // An ODS knows a person by a number of its own, so the unique id is free to change.
    if (!resource.keyCanChange && !(resource.isPerson && this.version.isOds)) {
      if (this.version.atLeast(7))
        throw new Refused('keyChange', 'The key of this resource cannot be changed.');
      return this.save(resource, withKeyOf(old, resource, record), keyOf(resource, old), old);
    }
    if (this.storage.byKey(resource, key)) throw notUnique();
    return this.storage.atomically(() => {
      const saved = this.save(resource, record, key, old);
      const change = { resource, from: keyOf(resource, old), to: key };
      this.storage.noteKeyChange(saved, change);
      const touched = new Map<string, Resource>();
      this.cascade(saved, change, resource.isPerson && this.version.isOds, touched);
      for (const [id, each] of touched) this.relink(each, id);
      return saved;
    });
  }

  /** Carries a key change on to the records that refer to it. `isSilent` gives them no new version. */
  private cascade(
    parent: Stored,
    change: KeyChange,
    isSilent: boolean,
    touched: Map<string, Resource>,
  ): void {
    for (const child of this.storage.children(parent)) {
      const resource = this.model.resources.get(child.resource);
      // An earlier child may have changed this one.
      const old = resource && this.storage.byId(resource, child.id);
      if (!resource || !old) continue;
      const { record, isAtRoot } = followKeyChange(resource, old.body, change);
      const body = stringify(record);
      if (body === old.body) continue;
      const to = readKey(resource, record);
      const key = to ? storedKey(resource, to) : old.key;
      if (to && key !== old.key && this.storage.byKey(resource, to)) throw notUnique();
      // Before 7.3, a change inside a collection does not reach the record's version.
      const isChange = !isSilent && (isAtRoot || this.version.atLeast(7, 3));
      const saved = this.storage.rewrite(old, key, body, isChange);
      touched.set(saved.id, resource);
      if (!to || key === old.key) continue;
      const own = { resource, from: keyOf(resource, old), to };
      if (!isSilent) this.storage.noteKeyChange(saved, own);
      this.cascade(saved, own, isSilent, touched);
    }
  }

  /** A changed column may also stand in other references, which must still lead somewhere. */
  private relink(resource: Resource, id: string): void {
    const stored = this.storage.byId(resource, id);
    if (stored) this.storage.link(stored, this.resolve(resource, asObject(parseJson(stored.body))));
  }

  delete(resource: Resource, stored: Stored, ifMatch?: string): void {
    ensureCurrent(stored, ifMatch);
    this.ensureNoDependent(stored);
    this.storage.remove(stored, keyValues(resource, keyOf(resource, stored)));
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

    if (problems.some(({ rule }) => rule === 'nul-character'))
      throw new Refused('broken', 'The database cannot store a NUL character.');

    const record = tidy(resource.shape, read, this.version);
    const key = readKey(resource, record);
    if (!key) throw invalid([{ message: 'The record lacks a part of its key.' }]);
    return { record, key };
  }

  private save(resource: Resource, record: JsonObject, key: Key, old: Stored | undefined): Stored {
    const parents = this.resolve(resource, record);
    this.respellDescriptors(resource, record);
    if (resource.id !== ENROLLMENTS) for (const parent of parents) this.ensureVisible(parent);
    if (kindsSharingKeys(resource).some((sibling) => this.storage.byKey(sibling, key)))
      throw notUnique();
    return this.storage.save(resource, key, stringify(record), parents, old);
  }

  /** A server stores a descriptor's number, and so gives back the descriptor's own spelling. */
  private respellDescriptors({ descriptors }: Resource, record: JsonObject): void {
    for (const { path, resource: type } of descriptors) {
      path.parent.visit(record, (holder) => {
        if (!isObject(holder)) return;
        const value = asText(holder[path.last]);
        const own = value && this.storage.byKey(type, descriptorKey(value));
        if (own) holder[path.last] = descriptorValue(keyOf(type, own));
      });
    }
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
    if (descriptors.length > 0)
      throw invalid(descriptors.map(unknownDescriptor), 'unknownDescriptor');
    if (!missing[0]) return [...found.values()];
    const { shape, isPerson } = missing[0].resource;
    const noun = nounOf(shape.name);
    throw isPerson && !this.version.atLeast(7)
      ? new Refused('unresolvedPerson', `The ${noun} reference could not be resolved.`)
      : new Refused('unresolved', `The related '${noun}' resource does not exist.`);
  }
}

function keyOf(resource: Resource, { body }: Stored): Key {
  return readKey(resource, asObject(parseJson(body))) ?? [];
}

/**
 * Restores the old key, because before 7 a PUT silently ignores a change to a key that cannot
 * change.
 */
function withKeyOf({ body }: Stored, { key }: Resource, record: JsonObject): JsonObject {
  const old = asObject(parseJson(body));
  const names = key.flatMap(({ paths }) => paths.flatMap(({ steps }) => steps.slice(0, 1)));
  return { ...record, ...Object.fromEntries(names.map((name) => [name, old[name]])) };
}

/** Drops `id` in any letter case, because only a POST is refused for having one. */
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
