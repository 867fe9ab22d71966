import { SetupError } from '../errors.js';
import { parseJson } from '../json/parse.js';
import { asObject, stringify } from '../json/value.js';
import { describeKey, type Key, keyNames, keyText, readKey } from '../model/key.js';
import type { Model, Resource } from '../model/types.js';
import type { Db } from '../state/database.js';

/** Raise this when `keyText` gives some value another text, so that stored keys are made again. */
const KEY_TEXT_VERSION = 1;

interface Row {
  id: string;
  key: string;
  body: string;
}

/** Keys are exact, as on PostgreSQL, except that descriptors ignore letter case everywhere. */
export function storedKey(resource: Resource, key: Key): string {
  const text = keyText(resource.key, key);
  return resource.isDescriptor ? text.toLowerCase() : text;
}

/** A key as the change queries show it. */
export function keyValues(resource: Resource, key: Key): string {
  return stringify(Object.fromEntries(resource.key.map(({ name }, part) => [name, key[part]])));
}

/** All that a record's stored key depends on, apart from the record. */
function definitionOf({ key }: Resource): string {
  const fields = key.map(({ paths, scalar }) => [
    paths.map(({ text }) => text),
    scalar.descriptor ? 'descriptor' : scalar.type,
  ]);
  return JSON.stringify([KEY_TEXT_VERSION, fields]);
}

/** Makes the keys again for each resource whose key definition has changed or was not recorded. */
export function updateKeys(db: Db, model: Model): void {
  const recorded = db.prepare('SELECT definition FROM key_definitions WHERE resource = ?').pluck();
  const record = db.prepare('INSERT OR REPLACE INTO key_definitions VALUES (?, ?)');
  const setKey = db.prepare('UPDATE records SET key = ? WHERE id = ?');
  for (const resource of model.resources.values()) {
    const definition = definitionOf(resource);
    if (recorded.get(resource.id) === definition) continue;
    const changes = changedKeys(db, resource);
    // One record's new key may be another's old one, so all the old ones go first.
    for (const id of changes.keys()) setKey.run(id, id);
    for (const [id, key] of changes) setKey.run(key, id);
    updateDeletedKeys(db, resource);
    record.run(resource.id, definition);
  }
}

function updateDeletedKeys(db: Db, resource: Resource): void {
  const rows = db.prepare<[string], { version: number; key_values: string }>(
    'SELECT version, key_values FROM deletes WHERE resource = ?',
  );
  const setKey = db.prepare('UPDATE deletes SET key = ? WHERE version = ?');
  for (const { version, key_values } of rows.all(resource.id)) {
    const values = asObject(parseJson(key_values));
    const key = resource.key.map(({ name }) => values[name] ?? null);
    setKey.run(storedKey(resource, key), version);
  }
}

/** The new key, by id, of each record whose stored key is out of date. Throws if two would share one. */
export function changedKeys(db: Db, resource: Resource): Map<string, string> {
  const rows = db.prepare<[string], Row>('SELECT id, key, body FROM records WHERE resource = ?');
  const holders = new Map<string, string>();
  const changes = new Map<string, string>();
  for (const { id, key: old, body } of rows.iterate(resource.id)) {
    const key = readKey(resource, asObject(parseJson(body)));
    // A record that lacks a part of the new key is kept, under a text that is no record's key.
    const text = key ? storedKey(resource, key) : id;
    const holder = holders.get(text);
    if (key && holder) throw sharedKey(db.name, resource, key, [holder, id]);
    holders.set(text, id);
    if (text !== old) changes.set(id, text);
  }
  return changes;
}

function sharedKey(file: string, resource: Resource, key: Key, ids: string[]): SetupError {
  return new SetupError(
    `Cannot use the sandbox database ${file}: the key of ${resource.id} has changed since it was written, and the records ${ids.join(' and ')} would both have ${describeKey(keyNames(resource), key)}.`,
    {
      hint: 'It was left as it is. Open it with the --spec and the lightbeam that wrote it and delete one of the two, or give --db another file.',
    },
  );
}
