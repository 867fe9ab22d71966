// Runs inside the HTML report. Rows are drawn only when asked for, and always as text.

type Row = number[];

const HEADS = ['Line', 'Path', 'Value', 'Message', 'Hint'];
const HINT = HEADS.indexOf('Hint');
const ROWS_AT_A_TIME = 100;

const data: { texts: string[]; rows: Row[][] } = JSON.parse(
  document.getElementById('findings')?.textContent ?? '',
);
const lowerCased = data.texts.map((text) => text.toLowerCase());
const number = (count: number) => count.toLocaleString('en');

function element<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  text = '',
): HTMLElementTagNameMap[K] {
  return Object.assign(document.createElement(tag), { textContent: text });
}

class CauseView {
  private readonly title: string;
  private readonly total: number;
  private matching: Row[];

  constructor(
    private readonly details: HTMLDetailsElement,
    private readonly rows: Row[],
  ) {
    this.title = details.querySelector('.what')?.textContent?.toLowerCase() ?? '';
    this.total = Number(details.dataset.count);
    this.matching = rows;
    details.addEventListener('toggle', () => this.draw());
  }

  /** Returns how many findings match. `hits` says for each text whether it holds the words. */
  filter(words: string, hits: boolean[]): number {
    const isWhole = this.title.includes(words);
    this.matching = isWhole ? this.rows : this.rows.filter((row) => row.some((cell) => hits[cell]));
    const count = isWhole ? this.total : this.matching.length;
    this.details.hidden = count === 0;
    this.details.querySelector('.count')?.replaceChildren(number(count));
    this.draw();
    return count;
  }

  private draw(): void {
    const [first] = this.matching;
    const lines = this.details.querySelector('.lines');
    lines?.replaceChildren();
    if (!lines || !first || !this.details.open) return;

    // A hint that all rows share is said once, and an empty column not at all.
    const isShared = (column: number) =>
      this.matching.every((row) => row[column] === first[column]);
    const textOf = (row: Row, column: number) => data.texts[row[column] ?? 0] ?? '';
    const columns = [...HEADS.keys()].filter(
      (column) => !isShared(column) || (column !== HINT && textOf(first, column)),
    );
    if (isShared(HINT) && textOf(first, HINT))
      lines.append(element('p', `Hint: ${textOf(first, HINT)}`));
    const table = lines.appendChild(element('table'));
    table
      .createTHead()
      .insertRow()
      .append(...columns.map((column) => element('th', HEADS[column])));
    const body = table.createTBody();
    const more = lines.appendChild(element('p')).appendChild(element('button'));

    const drawMore = () => {
      for (const row of this.matching.slice(body.rows.length, body.rows.length + ROWS_AT_A_TIME)) {
        body.insertRow().append(...columns.map((column) => element('td', textOf(row, column))));
      }
      const left = this.matching.length - body.rows.length;
      more.textContent = `Show more (${number(left)} left)`;
      more.hidden = left === 0;
    };
    more.addEventListener('click', drawMore);
    drawMore();
    const unlisted = this.total - this.rows.length;
    if (unlisted > 0)
      lines.append(
        element('p', `${number(unlisted)} more are not in this file. A .csv report has them all.`),
      );
  }
}

const views = [...document.querySelectorAll<HTMLDetailsElement>('.cause')].map(
  (details, at) => new CauseView(details, data.rows[at] ?? []),
);
const input = document.querySelector<HTMLInputElement>('#filter');

input?.addEventListener('input', () => {
  const words = input.value.trim().toLowerCase();
  const hits = lowerCased.map((text) => text.includes(words));
  const count = views.reduce((sum, view) => sum + view.filter(words, hits), 0);
  document.getElementById('matches')?.replaceChildren(words && `${number(count)} matching`);
});
