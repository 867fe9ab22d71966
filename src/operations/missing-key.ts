import type { Problem } from '../findings/finding.js';
import type { JsonObject } from '../json/value.js';
import { readFields } from '../model/key.js';
import type { Resource } from '../model/types.js';
import { safe, say } from '../text/message.js';

export function missingKey({ key }: Resource, record: JsonObject): Problem {
  const lacking = key
    .filter((field) => !readFields([field], record))
    .map(({ paths }) => paths[0]?.text);
  const summary = say`The record lacks part of its natural key: ${safe(lacking.join(', '))}`;
  const hint = say`A record is matched only by its whole key.`;
  return { rule: 'missing-key', severity: 'error', summary, message: summary, hint };
}
