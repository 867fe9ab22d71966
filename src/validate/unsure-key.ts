import type { Problem } from '../findings/finding.js';
import { keyNames } from '../model/key.js';
import type { Resource } from '../model/types.js';
import { safe, say } from '../text/message.js';

/** What every run says of an endpoint whose natural key cannot be relied on. */
export function unsureKey(resource: Resource): Problem | undefined {
  const { name, keyDoubt, key } = resource;
  if (!keyDoubt) return undefined;
  const summary = say`The API's documents leave the natural key of ${safe(name)} unsure: ${safe(keyDoubt.reason)}`;
  const likeliest = key.length > 0 ? ` It may be [${keyNames(resource).join(', ')}].` : '';
  return {
    rule: 'unsure-key',
    severity: 'warning',
    summary,
    message: summary,
    hint: say`Every record is sent on every run, and none is deleted, until you state the key in natural_keys.${safe(name)}.${safe(likeliest)}`,
  };
}
