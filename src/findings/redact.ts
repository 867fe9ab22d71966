import type { Finding } from './finding.js';

/** The finding with every data value left out. Its file, line and path still lead to the fault. */
export function redacted(finding: Finding): Finding {
  const { rule, status } = finding;
  // A server's wording can hold any value in any form, and a suggestion gives the value away.
  const summary = rule.startsWith('api-')
    ? `The API ${status ? 'refused the request' : 'did not answer'}`
    : finding.summary;
  const hint = rule === 'unknown-descriptor' ? 'Use a value that the API has.' : finding.hint;
  return { ...finding, summary, message: summary, value: undefined, hint };
}
