import type { Problem } from '../findings/finding.js';
import { keyNames } from '../model/key.js';
import type { Resource } from '../model/types.js';

/** What every run says of an endpoint whose natural key cannot be relied on. */
export function unsureKey(resource: Resource): Problem | undefined {
  const { name, keyDoubt, key } = resource;
  if (!keyDoubt) return undefined;
  const summary = `The API's documents leave the natural key of ${name} unsure: ${keyDoubt.reason}`;
  const likeliest = key.length > 0 ? ` It may be [${keyNames(resource).join(', ')}].` : '';
  return {
    rule: 'unsure-key',
    severity: 'warning',
    summary,
    message: summary,
    hint: `Every record is sent on every run, and none is deleted, until you state the key in natural_keys.${name}.${likeliest}`,
  };
}
