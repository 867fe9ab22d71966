import { shorten } from '../../dist/text/words.js';
import { packageVersion } from '../../dist/version.js';

const LONGEST_DETAIL = 160;
const MOST_FAILURES = 10;

/** A row for each result. */
export function rowsOf(results) {
  return results.map(({ name, skipped, mismatch, note }) => {
    if (mismatch) return [name, 'FAILED', mismatch];
    return skipped ? [name, 'skipped', skipped] : [name, 'ok', note ?? ''];
  });
}

/** One row for many results, and then one for each of the first different failures. */
export function summedRowsOf(name, results) {
  const failed = results.filter(({ mismatch }) => mismatch);
  const reasons = failed.map(({ mismatch }) => mismatch.replace(/\(correlation id.*/, ''));
  const shown = failed
    .filter((_, at) => reasons.indexOf(reasons[at]) === at)
    .slice(0, MOST_FAILURES);
  const skipped = results.flatMap((result) => result.skipped ?? []);
  const tried = results.length - skipped.length;
  const outcome = failed.length > 0 ? 'FAILED' : tried > 0 ? 'ok' : 'skipped';
  const untried =
    skipped.length > 0 ? `; ${skipped.length} skipped: ${[...new Set(skipped)].join('; ')}` : '';
  return [
    [name, outcome, `${tried - failed.length} of ${tried} as expected${untried}`],
    ...rowsOf(shown.map((result) => ({ ...result, name: `- ${result.name}` }))),
  ];
}

/** Markdown that also reads well in a terminal. `clean` takes the secrets out of a detail. */
export function tableOf({ statedVersion, dataStandard }, rows, clean) {
  const plain = (text) => text.replace(/[\s\p{Cc}]+/gu, ' ').trim();
  const detailOf = (text) =>
    shorten(plain(clean(text)), LONGEST_DETAIL).replace(/[|<`\\[]/g, '\\$&');
  const cells = [
    ['Check', 'Result', 'Detail'],
    ...rows.map(([name, outcome, detail]) => [name, outcome, detailOf(detail)]),
  ];
  const widths = [0, 1].map((column) => Math.max(...cells.map((row) => row[column].length)));
  cells.splice(
    1,
    0,
    [...widths, 6].map((width) => '-'.repeat(width)),
  );
  const lineOf = (row) => `| ${row.map((cell, at) => cell.padEnd(widths[at] ?? 0)).join(' | ')} |`;
  const server = detailOf(
    `API ${statedVersion ?? 'unknown'}, Data Standard ${dataStandard ?? 'unknown'}`,
  );
  const title = `lightbeam-ts ${packageVersion()} on Node ${process.versions.node}, against ${server}`;
  return [title, '', ...cells.map(lineOf)].join('\n');
}
