import type { Problem } from '../../findings/finding.js';
import type { DataSetRow } from '../../state/data-sets.js';
import { safe, say } from '../../text/message.js';
import { formatCount, plural } from '../../text/words.js';
import type { DataSet } from './data-set.js';
import type { EndpointProblem } from './missing-inputs.js';

/**
 * Warns of the data sets that `dataSet` seems to have replaced: they have not synced since it
 * began, and the two share their name, their folder, or most records of either. Their claims would
 * keep those records from ever being deleted.
 */
export function predecessors(dataSet: DataSet): EndpointProblem[] {
  const { dataSets, row, endpointClaims } = dataSet;
  // Every district has the same descriptors, so sharing those is no evidence.
  const all = endpointClaims.map(({ plan }) => plan.data.resource);
  const resources = all.some((each) => !each.isDescriptor)
    ? all.filter((r) => !r.isDescriptor)
    : all;
  let ownCount: number | undefined;
  const ownClaims = () => {
    ownCount ??= endpointClaims
      .filter(({ plan }) => resources.includes(plan.data.resource))
      .reduce((sum, { claims }) => sum + claims.count(), 0);
    return ownCount;
  };
  const isIdle = ({ id, lastSyncAt }: DataSetRow) =>
    id !== row.id && (lastSyncAt ?? 0) <= (row.firstSyncAt ?? Date.now());
  return dataSets
    .all()
    .filter(isIdle)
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
