import type { Problem } from '../../findings/finding.js';
import type { Model, Resource } from '../../model/types.js';
import { safe, say } from '../../text/message.js';
import { plural } from '../../text/words.js';
import type { Monitor } from '../../workspace/monitor.js';
import type { DataSet } from './data-set.js';

// Finds the missing inputs that keep a sync from making the API equal to the files, and that would
// otherwise go unnoticed.

export interface EndpointProblem {
  endpoint: string;
  problem: Problem;
}

/** The files and sources that earlier syncs had, and this one has not. */
export function missingInputs(
  dataSet: DataSet,
  { resources }: Model,
  isSelected: (resource: Resource) => boolean,
): EndpointProblem[] {
  const { endpointClaims, dataSets, row } = dataSet;
  const withoutFiles = dataSets
    .claimedResources(row)
    .flatMap((id) => resources.get(id) ?? [])
    .filter(
      (each) => isSelected(each) && !endpointClaims.some(({ plan }) => plan.data.resource === each),
    )
    .filter((each) => !each.isBuiltIn)
    .map(({ name }) => ({ endpoint: name, problem: missingFile(`${name}.jsonl`, 'records') }));
  const partial = endpointClaims.flatMap(({ plan, missingFiles, lostSources }) =>
    [
      ...[...missingFiles].map(([name, count]) => missingFile(name, plural(count, 'record'))),
      ...lostSources.map(missingSource),
    ].map((problem) => ({ endpoint: plan.data.resource.name, problem })),
  );
  return [...partial, ...withoutFiles];
}

/**
 * Warns of each assumed rename, because a file that was split and only half delivered looks the
 * same.
 */
export function warnOfRenames({ endpointClaims }: DataSet, monitor: Monitor): void {
  for (const [name, count] of endpointClaims.flatMap(({ renamedFiles }) => [...renamedFiles])) {
    monitor.warn(
      say`${safe(name)} seems to have been renamed, which withdraws the ${safe(plural(count, 'record'))} that no file holds now.`,
    );
  }
}

function missingFile(name: string, records: string): Problem {
  const summary = say`${safe(name)} is missing, so its ${safe(records)} cannot be brought up to date or deleted`;
  const hint = say`If they should go, supply an empty file of that name.`;
  return { rule: 'missing-file', severity: 'warning', summary, message: summary, hint };
}

function missingSource(name: string): Problem {
  const summary = say`The optional source ${safe(name)} did not arrive, so nothing of this endpoint is deleted`;
  const hint = say`If its records should go, supply a file without rows, or take it out of the project.`;
  return { rule: 'missing-file', severity: 'warning', summary, message: summary, hint };
}
