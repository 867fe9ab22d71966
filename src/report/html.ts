import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { describeLocation, type Finding } from '../findings/finding.js';
import { type Cause, type RunResult, recordsIn } from '../findings/result.js';
import { causeKey } from '../findings/tally.js';
import { formatCount } from '../text/words.js';
import { renderFlow } from './html-flow.js';
import { HTML_STYLE } from './html-style.js';
import { escapeMarkup, type Report, type RunSummary } from './report.js';
import { printable } from './text.js';
import {
  causesOf,
  countsShown,
  headlineOf,
  labelOf,
  outcomeOf,
  phasesOf,
  scopeOf,
} from './wording.js';

/** Past this many rows in all, a cause lists only its first few. The CSV report has no limit. */
const MOST_ROWS = 200_000;
const ROWS_ALWAYS_KEPT = 100;
const MOST_BARS_OPEN = 12;

/** What page/script.ts reads: for each cause its rows, whose cells are positions in `texts`. */
class Rows {
  readonly texts = new Map<string, number>();
  readonly byCause = new Map<string, number[][]>();
  private count = 0;

  add(finding: Finding): void {
    const key = causeKey(finding);
    const rows = this.byCause.get(key) ?? [];
    this.byCause.set(key, rows);
    if (this.count++ >= MOST_ROWS && rows.length >= ROWS_ALWAYS_KEPT) return;
    const { path = '', value = '', message, hint = '' } = finding;
    rows.push(
      [describeLocation(finding), path, value, message, hint].map((text) =>
        this.positionOf(printable(text)),
      ),
    );
  }

  private positionOf(text: string): number {
    const position = this.texts.get(text) ?? this.texts.size;
    this.texts.set(text, position);
    return position;
  }
}

/** A self-contained HTML page, for the person who has to fix the data. */
export function htmlReport(): Report {
  const rows = new Rows();
  return {
    add(finding) {
      rows.add(finding);
      return '';
    },
    end: (summary) => renderPage(summary, rows),
  };
}

function renderPage(summary: RunSummary, rows: Rows): string {
  const { command, result, error } = summary;
  const phases = result ? phasesOf(result) : [];
  const causes = result ? causesOf(result) : [];
  const headline = headlineOf(summary);
  const notes = [
    error,
    result?.refusal && `${result.refusal.message} ${result.refusal.hint}`,
    ...phases.map(outcomeOf),
  ];
  const data = {
    texts: [...rows.texts.keys()],
    rows: causes.map(({ occurrences }) => rows.byCause.get(causeKey(occurrences[0].first)) ?? []),
  };
  const script = readFileSync(new URL('page/script.js', import.meta.url), 'utf8');
  const scriptHash = createHash('sha256').update(script).digest('base64');
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${scriptHash}'">
<title>lightbeam ${escapeMarkup(command)}: ${headline.text}</title>
<style>${HTML_STYLE}</style>
</head>
<body>
<header class="${headline.isGood ? 'good' : 'bad'}">
<h1>lightbeam ${escapeMarkup(command)}: ${headline.text}</h1>
${notes.flatMap((note) => (note ? `<p>${escapeMarkup(note)}</p>` : [])).join('\n')}
</header>
<main>
${renderFlow((result?.transformation ?? result)?.flow ?? [])}
${phases
  .filter((phase) => phase !== result?.validation)
  .map(renderBars)
  .join('\n')}
${causes.length > 0 ? renderCauses(causes) : ''}
</main>
<script type="application/json" id="findings">${JSON.stringify(data).replaceAll('<', '\\u003c')}</script>
<script type="module">${script}</script>
</body>
</html>
`;
}

/** Endpoints with failures come first. Where there are many, the rest fold away. */
function renderBars(result: RunResult): string {
  const columns = countsShown(result);
  const endpoints = result.endpoints
    .filter((counts) => recordsIn(counts) > 0)
    .sort((a, b) => b.failed - a.failed || recordsIn(b) - recordsIn(a));
  if (endpoints.length === 0) return '';
  const bars = endpoints.map((counts) => {
    const parts = columns.filter((column) => counts[column] > 0);
    const segments = parts.map(
      (column) => `<span class="${column}" style="flex-grow:${counts[column]}"></span>`,
    );
    const words = parts
      .map((column) => `${formatCount(counts[column])} ${labelOf(result, column)}`)
      .join(', ');
    return `<li><span>${escapeMarkup(counts.endpoint)}</span><span class="bar" aria-hidden="true">${segments.join('')}</span><span>${words}</span></li>`;
  });
  const legend = columns
    .map((column) => `<span><i class="${column}"></i>${labelOf(result, column)}</span>`)
    .join('');
  const list = (items: string[]) => `<ul class="bars">${items.join('\n')}</ul>`;
  const rest = bars.slice(MOST_BARS_OPEN);
  return `<section><h2>Endpoints (${result.operation})</h2><p class="legend">${legend}</p>
${list(bars.slice(0, MOST_BARS_OPEN))}
${rest.length > 0 ? `<details class="more"><summary>${rest.length} more</summary>${list(rest)}</details>` : ''}
</section>`;
}

function renderCauses(causes: Cause[]): string {
  const items = causes.map(
    ({
      count,
      occurrences: [{ first }],
    }) => `<details class="cause ${first.severity}" data-count="${count}">
<summary><b class="count">${formatCount(count)}</b><span class="what">${escapeMarkup(first.summary)}
<small>${first.severity} ${first.rule} · ${escapeMarkup(scopeOf(first))}</small></span></summary>
<div class="lines"></div></details>`,
  );
  return `<section><h2>Causes</h2>
<p><label>Filter <input id="filter" type="search" placeholder="A value, a file, a rule…" autocomplete="off"></label> <span id="matches" role="status"></span></p>
<noscript><p>The lines of each cause need JavaScript.</p></noscript>
${items.join('\n')}
</section>`;
}
