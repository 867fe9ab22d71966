import type { Cause, CauseReach, RootCause } from '../findings/result.js';
import { formatCount } from '../text/words.js';
import { escapeMarkup } from './report.js';
import { kindOf, reachOf, scopeOf } from './wording.js';

/** The list of causes. page/script.ts fills in the lines of each, and takes them in this order. */
export function renderCauses(errors: RootCause[], warnings: Cause[]): string {
  if (errors.length + warnings.length === 0) return '';
  return `<section><h2>${errors.length > 0 ? 'What to fix, by the records that it costs' : 'Warnings'}</h2>
<p><label>Filter <input id="filter" type="search" placeholder="A value, a file, a rule…" autocomplete="off"></label> <span id="matches" role="status"></span></p>
<noscript><p>The lines of each cause need JavaScript.</p></noscript>
${errors.map(renderRootCause).join('\n')}
${errors.length > 0 && warnings.length > 0 ? '<h2>Warnings</h2>' : ''}
${warnings.map(renderWarning).join('\n')}
</section>`;
}

function renderRootCause(cause: RootCause): string {
  const { records, dependents, message, endpoints } = cause;
  const note = `${kindOf(cause, 'error')} · ${reachOf(cause)}`;
  return entry(
    'error',
    records + dependents,
    message,
    note,
    endpoints.length > 1 ? renderReach(endpoints) : '',
  );
}

function renderWarning({ count, occurrences }: Cause): string {
  const { first } = occurrences[0];
  const commonest = occurrences.reduce((a, b) => (b.count > a.count ? b : a)).first;
  const isOne = occurrences.every((each) => each.first.message === first.message);
  const example = commonest.value ? ` (such as ${commonest.value})` : '';
  const note = `${kindOf(first, 'warning')} · ${scopeOf(first)}`;
  return entry('warning', count, isOne ? first.message : first.summary + example, note);
}

function entry(severity: string, count: number, title: string, note: string, body = ''): string {
  return `<details class="cause ${severity}">
<summary><b class="count">${formatCount(count)}</b><span class="what">${escapeMarkup(title)}
<small>${escapeMarkup(note)}</small></span></summary>
${body}<div class="lines"></div></details>`;
}

/** A bar for each endpoint. Its name is a button that shows only that endpoint's lines. */
function renderReach(endpoints: CauseReach[]): string {
  const costOf = ({ records, dependents }: CauseReach) => records + dependents;
  const most = Math.max(...endpoints.map(costOf));
  const items = endpoints
    .toSorted((a, b) => costOf(b) - costOf(a))
    .map((each) => {
      const parts = [
        { kind: 'failed', count: each.records, words: 'with the mistake' },
        { kind: 'dependent', count: each.dependents, words: 'through a parent' },
      ].filter(({ count }) => count > 0);
      const segments = parts.map(
        ({ kind, count }) => `<span class="${kind}" style="flex-grow:${count}"></span>`,
      );
      const words = parts.map((part) => `${formatCount(part.count)} ${part.words}`);
      const width = ((100 * costOf(each)) / most).toFixed(1);
      return `<li><button aria-pressed="false">${escapeMarkup(each.endpoint)}</button><span class="bar" style="width:${width}%" aria-hidden="true">${segments.join('')}</span><span>${words.join(', ')}</span></li>`;
    });
  return `<ul class="bars reach">${items.join('\n')}</ul>`;
}
