import type { Problem } from '../../findings/finding.js';
import type { Model, Resource } from '../../model/types.js';
import type { DataSetRow } from '../../state/data-sets.js';
import { safe, say } from '../../text/message.js';
import { formatCount, plural } from '../../text/words.js';
import type { Monitor } from '../../workspace/monitor.js';
import type { DataSet } from './data-set.js';

// What keeps a sync from making the API equal to the files, and would otherwise go unnoticed.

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

/** A rename is only ever inferred: a file that was split, and half delivered, looks the same. */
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

/**
 * The data sets that this one seems to have replaced: they have not synced since it began, and
 * the two share their name, their folder, or most records of either. Their claims would keep those
 * records from ever being deleted.
 */
export function predecessors(dataSet: DataSet): EndpointProblem[] {
  const { dataSets, row, endpointClaims } = dataSet;
  // Every district has the same descriptors, so those show nothing.
  const all = endpointClaims.map(({ plan }) => plan.data.resource);
  const resources = all.some((each) => !each.isDescriptor)
    ? all.filter((r) => !r.isDescriptor)
    : all;
  const ownClaims = () =>
    endpointClaims
      .filter(({ plan }) => resources.includes(plan.data.resource))
      .reduce((sum, { claims }) => sum + claims.count(), 0);
  const isDormant = ({ id, lastSyncAt }: DataSetRow) =>
    id !== row.id && (lastSyncAt ?? 0) <= (row.firstSyncAt ?? Date.now());
  return dataSets
    .all()
    .filter(isDormant)
    .flatMap((other) => {
      const overlaps = resources.map(({ id, name }) => ({
        name,
        ...dataSets.overlap(other, row, id),
      }));
      const total = (count: 'claims' | 'shared') =>
        overlaps.reduce((sum, each) => sum + each[count], 0);
      const endpoint = overlaps.find(({ claims }) => claims > 0)?.name;
      if (!endpoint) return [];
      if (total('shared') > 0 && total('shared') * 2 >= Math.min(total('claims'), ownClaims())) {
        const what = `${formatCount(total('shared'))} of the same records`;
        return { endpoint, problem: otherClaimant(other, row, what) };
      }
      const what = `${plural(total('claims'), 'record')} from the same folder or under the same name`;
      return dataSet.isInPlaceOf(other)
        ? { endpoint, problem: otherClaimant(other, row, what) }
        : [];
    });
}

function otherClaimant(other: DataSetRow, own: DataSetRow, claims: string): Problem {
  const summary = say`${safe(describeDataSet(other, own))} claims ${safe(claims)}, and has not synced since this one began`;
  return {
    rule: 'other-claimant',
    severity: 'warning',
    summary,
    message: summary,
    hint: safe(adviceOn(other)),
  };
}

export function describeDataSet({ id, name, api, url }: DataSetRow, own: DataSetRow): string {
  const elsewhere = url === own.url ? ', under another client id' : `, at ${url}`;
  return `Data set ${id} (${name}${api === own.api ? '' : elsewhere})`;
}

export function adviceOn({ id }: DataSetRow): string {
  return `If this one has taken its place, sync once with --adopt ${id}. If it is no longer used, run \`lightbeam forget ${id}\`.`;
}
