import { describeLocation, type Problem } from '../findings/finding.js';
import { isAbsent, isObject, type Json, type JsonObject } from '../json/value.js';
import {
  describeKey,
  type Key,
  keyNames,
  keyText,
  readField,
  readFields,
  readKey,
} from '../model/key.js';
import { spelling } from '../model/meaning.js';
import type { Collection, Field, Resource } from '../model/types.js';
import type { DataRecord } from '../records/record.js';
import { say } from '../text/message.js';
import type { LocalKeys } from './local-keys.js';
import { type Fault, fault } from './problems.js';

const DUPLICATE = fault(
  'duplicate-key',
  'error',
  say`The natural key repeats an earlier record`,
  say`The API keeps only the last. Merge the two, or correct a key.`,
);
const CASE_VARIANT = fault(
  'key-case',
  'warning',
  say`The key differs from an earlier one only in letter case`,
  say`An API on SQL Server takes them for one, and on PostgreSQL for two.`,
);
const SHARED_ID = fault(
  'shared-id',
  'error',
  say`A record of a related kind has this key`,
  say`All kinds of organization share one set of ids, and all kinds of program association one set of keys.`,
);
const DUPLICATE_ITEM = fault(
  'duplicate-item',
  'error',
  say`The item has the same key as an earlier one in its list`,
  say`Merge the two, or remove one.`,
);

export interface Sibling {
  resource: Resource;
  keys: LocalKeys;
}

/**
 * Finds repeated natural keys among an endpoint's records, and among the items of each collection.
 */
export class UniquenessCheck {
  private readonly names: string[];

  constructor(
    private readonly resource: Resource,
    readonly keys: LocalKeys,
    private readonly siblings: Sibling[],
  ) {
    this.names = keyNames(resource);
  }

  check(record: DataRecord, value: JsonObject, problems: Problem[]): void {
    const key = readKey(this.resource, value);
    const problem = key && this.checkKey(key, record);
    if (problem) problems.push(problem);
    checkCollections(this.resource, value, problems);
  }

  private checkKey(key: Key, record: DataRecord): Problem | undefined {
    const { keys } = this;
    const entry = keys.add(key, record);
    if (this.resource.keyDoubt) return undefined;
    if (keys.ordinalOf(entry) !== record.ordinal) {
      return {
        ...this.clash(DUPLICATE, key, `repeats ${earlier(keys, entry, record)}`),
        isTolerated: true,
      };
    }
    for (const sibling of this.siblings) {
      const duplicate = sibling.keys.index.find(key);
      if (duplicate < 0) continue;
      const place = earlier(sibling.keys, duplicate, record);
      return this.clash(
        SHARED_ID,
        key,
        `is also that of one of the ${sibling.resource.name}, at ${place}`,
      );
    }
    const caseVariant = keys.index.hasCaseVariants ? keys.index.findIgnoringCase(key) : entry;
    if (caseVariant === entry) return undefined;
    return this.clash(
      CASE_VARIANT,
      key,
      `differs only in letter case from ${earlier(keys, caseVariant, record)}`,
    );
  }

  private clash({ rule, severity, summary, hint }: Fault, key: Key, verdict: string): Problem {
    const value = describeKey(this.names, key);
    return { rule, severity, summary, hint, value, message: `The key ${value} ${verdict}` };
  }
}

function earlier(keys: LocalKeys, entry: number, record: DataRecord): string {
  const location = keys.locationOf(entry);
  return location.file === record.file ? `line ${location.line}` : `${describeLocation(location)}`;
}

export function checkCollections(
  resource: Resource,
  record: JsonObject,
  problems: Problem[],
): void {
  for (const collection of resource.collections) {
    if (collection.path.every(record, (list) => plainlyDiffer(collection.key, list))) continue;
    collection.path.visit(record, (list, at) => checkItems(collection, list, at, problems));
  }
}

function checkItems(
  { key: fields }: Collection,
  list: Json,
  path: string,
  problems: Problem[],
): void {
  if (!Array.isArray(list) || plainlyDiffer(fields, list)) return;
  const seen = new Map<string, { text: string; index: number }[]>();
  for (const [index, item] of list.entries()) {
    const key = isObject(item) ? readFields(fields, item) : undefined;
    if (!key) continue;
    const text = keyText(fields, key);
    const alike = seen.get(text.toLowerCase()) ?? [];
    const same = alike.find((other) => other.text === text);
    const duplicate = same ?? alike[0];
    if (!same) seen.set(text.toLowerCase(), [...alike, { text, index }]);
    if (!duplicate) continue;
    const value = describeKey(
      fields.map(({ name }) => name),
      key,
    );
    const message = `The item with ${value} ${same ? 'repeats' : 'differs only in letter case from'} ${path}[${duplicate.index}]`;
    problems.push({
      ...(same ? DUPLICATE_ITEM : CASE_VARIANT),
      message,
      value,
      path: `${path}[${index}]`,
    });
  }
}

/** Comparing each pair of so few is quicker than a set. */
const FEW_ITEMS = 8;

/** One field is usually enough to tell all the items apart, and then no keys need be built. */
function plainlyDiffer(fields: Field[], list: Json): boolean {
  return !Array.isArray(list) || list.length < 2 || fields.some((field) => allDiffer(field, list));
}

function allDiffer(field: Field, list: Json[]): boolean {
  if (list.length <= FEW_ITEMS && field.scalar.type === 'string') {
    const texts = list.map((item) => (isObject(item) ? readField(field, item) : undefined));
    const differsFromEarlier = (text: Json | undefined, at: number) =>
      texts.every((other, before) => before >= at || endsDiffer(text, other));
    if (texts.every(differsFromEarlier)) return true;
  }
  const seen = new Set<string>();
  for (const item of list) {
    const value = isObject(item) ? readField(field, item) : undefined;
    if (isAbsent(value)) return false;
    seen.add(spelling(field.scalar, value).toLowerCase());
  }
  return seen.size === list.length;
}

/** True only for texts that differ in more than letter case. Descriptors differ at their ends. */
function endsDiffer(one: Json | undefined, other: Json | undefined): boolean {
  if (typeof one !== 'string' || typeof other !== 'string') return false;
  for (let back = 1; back <= Math.min(one.length, other.length); back++) {
    const [a, b] = [one.charCodeAt(one.length - back), other.charCodeAt(other.length - back)];
    if ((a | b) > 0x7f) return false;
    if ((a | 0x20) !== (b | 0x20)) return true;
  }
  return false;
}
