import { type Counts, type RunResult, recordsIn } from '../findings/result.js';
import { formatCount, plural } from '../text/words.js';
import { countsShown } from './wording.js';

/** A table of up to this many endpoints is shown whole, and a longer one shows no more than this. */
const MOST_ROWS = 12;

export interface EndpointRow {
  name: string;
  counts: number[];
  /** How much attention it needs. 0 for none. */
  need: number;
}

/** The cells of a table: the endpoints that need attention most, in their order, and sums of the rest. */
export function summedUp(rows: EndpointRow[], showsAll: boolean): string[][] {
  const cells = (name: string, parts: EndpointRow[]) => [
    name,
    ...(parts[0]?.counts ?? []).map((_, at) =>
      formatCount(parts.reduce((sum, { counts }) => sum + (counts[at] ?? 0), 0)),
    ),
  ];
  if (showsAll || rows.length <= MOST_ROWS) return rows.map((row) => cells(row.name, [row]));
  const needy = rows.filter(({ need }) => need > 0).sort((a, b) => b.need - a.need);
  const shown = needy.slice(0, MOST_ROWS);
  const [more, rest] = [needy.slice(MOST_ROWS), rows.filter(({ need }) => need === 0)];
  const others = plural(rest.length, shown.length > 0 ? 'other endpoint' : 'endpoint');
  return [
    ...rows.filter((row) => shown.includes(row)).map((row) => cells(row.name, [row])),
    ...(more.length > 0 ? [cells(`${more.length} more like these (--all lists them)`, more)] : []),
    ...(rest.length > 0
      ? [cells(more.length > 0 ? others : `${others} (--all lists them)`, rest)]
      : []),
  ];
}

/** The records of each endpoint, and then each of `countsShown`. Deletes need attention, and so do changes where others were skipped. */
export function endpointRowsOf(result: RunResult): EndpointRow[] {
  const columns = countsShown(result);
  const { operation, totals } = result;
  const isChangeNews = operation === 'delete' || operation === 'truncate' || totals.skipped > 0;
  const needOf = ({ failed, unchecked, unfinished, succeeded }: Counts) =>
    // A failure outweighs any number of the others.
    failed + (unchecked + unfinished + (isChangeNews ? succeeded : 0)) / 1e9;
  return result.endpoints
    .filter((counts) => recordsIn(counts) > 0)
    .map((counts) => ({
      name: counts.endpoint,
      counts: [recordsIn(counts), ...columns.map((column) => counts[column])],
      need: needOf(counts),
    }));
}
