// Runs inside the HTML report. Rows are drawn only when asked for, and always as text.

type Row = number[];

const HEADS = ['Line', 'Path', 'Value', 'Message', 'Hint'];
const VALUE = HEADS.indexOf('Value');
const MESSAGE = HEADS.indexOf('Message');
const HINT = HEADS.indexOf('Hint');
/** Each row ends with its endpoint, which is not shown. */
const ENDPOINT = HEADS.length;
const ROWS_AT_A_TIME = 100;

const data: { texts: string[]; causes: { rows: Row[]; total: number }[] } = JSON.parse(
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
  /** The number in its heading while nothing is filtered. */
  private readonly cost: string;
  private endpoint: string | undefined;
  private matching: Row[];

  constructor(
    private readonly details: HTMLDetailsElement,
    private readonly rows: Row[],
    private readonly total: number,
  ) {
    this.title = details.querySelector('.what')?.textContent?.toLowerCase() ?? '';
    this.cost = details.querySelector('.count')?.textContent ?? '';
    this.matching = rows;
    details.addEventListener('toggle', () => this.draw());
    const buttons = details.querySelectorAll('.reach button');
    for (const button of buttons)
      button.addEventListener('click', () => this.choose(button, buttons));
  }

  /** Shows the lines of one endpoint, or of all again if it was chosen already. */
  private choose({ textContent }: Element, buttons: NodeListOf<Element>): void {
    this.endpoint = textContent === this.endpoint ? undefined : (textContent ?? undefined);
    for (const button of buttons) button.ariaPressed = String(button.textContent === this.endpoint);
    this.draw();
  }

  /** Returns how many findings match. `hits` says for each text whether it holds the words. */
  filter(words: string, hits: boolean[]): number {
    const isWhole = this.title.includes(words);
    this.matching = isWhole ? this.rows : this.rows.filter((row) => row.some((cell) => hits[cell]));
    const count = isWhole ? this.total : this.matching.length;
    this.details.hidden = count === 0;
    this.details.querySelector('.count')?.replaceChildren(isWhole ? this.cost : number(count));
    this.draw();
    return count;
  }

  private draw(): void {
    const textOf = (row: Row, column: number) => data.texts[row[column] ?? 0] ?? '';
    const shown = this.matching.filter(
      (row) => !this.endpoint || textOf(row, ENDPOINT) === this.endpoint,
    );
    const [first] = shown;
    const lines = this.details.querySelector('.lines');
    lines?.replaceChildren();
    if (!lines || !first || !this.details.open) return;

    // A hint that all rows share is said once. An empty or repeated column is left out.
    const isShared = (column: number) => shown.every((row) => row[column] === first[column]);
    const repeatsValue = shown.every((row) => textOf(row, MESSAGE).includes(textOf(row, VALUE)));
    const columns = [...HEADS.keys()]
      .filter((column) => !isShared(column) || (column !== HINT && textOf(first, column)))
      .filter((column) => column !== VALUE || !repeatsValue);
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
      for (const row of shown.slice(body.rows.length, body.rows.length + ROWS_AT_A_TIME)) {
        body.insertRow().append(...columns.map((column) => element('td', textOf(row, column))));
      }
      const left = shown.length - body.rows.length;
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
  (details, at) => new CauseView(details, data.causes[at]?.rows ?? [], data.causes[at]?.total ?? 0),
);
const input = document.querySelector<HTMLInputElement>('#filter');

input?.addEventListener('input', () => {
  const words = input.value.trim().toLowerCase();
  const hits = lowerCased.map((text) => text.includes(words));
  const count = views.reduce((sum, view) => sum + view.filter(words, hits), 0);
  document.getElementById('matches')?.replaceChildren(words && `${number(count)} matching`);
});
