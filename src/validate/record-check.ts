import type { Problem } from '../findings/finding.js';
import { readKey } from '../model/key.js';
import type { ServerVersion } from '../model/server.js';
import type { Resource } from '../model/types.js';
import type { DataRecord } from '../records/record.js';
import type { DescriptorCheck } from './descriptors.js';
import type { ExtensionMatcher } from './extensions.js';
import type { HouseCheck } from './house-rules/house-check.js';
import type { LocalKeys } from './local-keys.js';
import type { ReferenceCheck } from './references.js';
import type { SchemaCheck } from './schema/schema-check.js';
import { checkUnified } from './unified.js';
import type { UniquenessCheck } from './uniqueness.js';

/** The checks that the configured methods call for, for one endpoint. */
export interface Checks {
  resource: Resource;
  version: ServerVersion;
  matchExtensions: ExtensionMatcher | undefined;
  schema: SchemaCheck | undefined;
  uniqueness: UniquenessCheck | undefined;
  descriptors: DescriptorCheck | undefined;
  references: ReferenceCheck | undefined;
  house: HouseCheck | undefined;
  /** Set when the keys are wanted and the uniqueness check is not there to collect them. */
  keys: LocalKeys | undefined;
}

/**
 * Every problem of a record, or undefined if something must be looked up first. The record is then
 * checked again. Each check sees what the earlier ones found, and so does not repeat it.
 */
export function checkRecord(checks: Checks, record: DataRecord): Problem[] | undefined {
  if (record.problem) return [record.problem];
  const { resource, matchExtensions, schema, uniqueness, descriptors, references, keys } = checks;
  const problems: Problem[] = [];
  const matched = matchExtensions ? matchExtensions(record.value) : record.value;
  const value = schema ? schema.check(matched, record.text, problems, record.isPlain) : matched;
  uniqueness?.check(record, value, problems);
  const key = keys && readKey(resource, value);
  if (key) keys.add(key, record);
  if (descriptors && !descriptors.check(value, problems)) return undefined;
  if (references && !references.check(value, problems)) return undefined;
  if (schema) checkUnified(resource, checks.version, value, problems);
  checks.house?.check(value, problems);
  return problems;
}
