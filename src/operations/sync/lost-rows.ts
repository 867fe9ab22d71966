import type { Problem } from '../../findings/finding.js';
import type { Cause, FlowStep, RunResult } from '../../findings/result.js';
import type { Rule } from '../../findings/rules.js';
import { joined, safe, say } from '../../text/message.js';
import { formatCount, plural } from '../../text/words.js';

/** After each of these, a record that is still in the sources may be missing from the files. */
const LOSSES: Rule[] = [
  'unmatched-row',
  'missing-group-key',
  'skipped-row',
  'blanked-value',
  'type-mismatch',
  'suspect-header',
  'swallowed-row',
  'uneven-files',
];
const MOST_KEYS = 3;

/** Repeats what this run's transform lost on its way to `destinations`, beside the deletes that may follow from it. */
export function lossesBehind(
  transform: RunResult,
  destinations: string[],
  deletes: number,
): Problem[] {
  const nodes = withInputs(destinations, transform.flow ?? []);
  return transform.causes
    .filter(
      ({ occurrences: [{ first }] }) => LOSSES.includes(first.rule) && nodes.has(first.endpoint),
    )
    .map((cause) => problemOf(cause, deletes));
}

/** A step comes after those that feed it, so one pass from the end finds them all. */
function withInputs(destinations: string[], flow: FlowStep[]): Set<string> {
  const nodes = new Set(destinations);
  for (const { node, inputs } of flow.toReversed())
    if (nodes.has(node)) for (const input of inputs) nodes.add(input);
  return nodes;
}

function problemOf({ count, occurrences }: Cause, deletes: number): Problem {
  // Under `redact`, the transform's findings hold no data already.
  const reported = safe(occurrences[0].first.summary);
  const summary = say`${safe(plural(deletes, 'delete'))} may come from ${safe(plural(count, 'row'))} that the transform warned of. ${reported}`;
  const commonest = occurrences
    .toSorted((a, b) => b.count - a.count)
    .flatMap((each) => (each.first.value ? `${each.first.value} (${formatCount(each.count)})` : []))
    .slice(0, MOST_KEYS);
  return {
    rule: 'delete-after-loss',
    severity: 'warning',
    summary,
    message: joined([summary, commonest.join(', ')], ': '),
    hint: say`If these records should stay, mend the project and run it again. A join with "unmatched: error" stops such a run before it deletes.`,
  };
}
