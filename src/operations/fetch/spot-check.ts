import type { Listing, Pager } from '../../api/pager.js';
import { type Row, rowFrom } from '../../api/rows.js';
import type { LineIdentity } from '../../state/bookmarks.js';
import type { Filter } from '../filter.js';
import { identityOf } from './line-identity.js';

const SAMPLE_ROWS = 25;
const WIDENING = 16;

/**
 * Compares the lines that an update keeps with the rows that the API calls unchanged. In a rebuilt
 * or restored database the same versions stand for other changes, so one side has a late write that
 * the other lacks. That is why the latest rows of each side are the ones compared.
 */
export class SpotCheck {
  private readonly unchanged: Listing;
  /** What the sampled rows should look like, by id, until their lines come by. */
  private readonly expected = new Map<string, string>();
  private latest: LineIdentity | undefined;
  private total: number | undefined;
  private kept = 0;
  private differs = false;

  constructor(
    private readonly pager: Pager,
    private readonly filter: Filter,
    private readonly lineOf: (row: Row) => string,
    private readonly version: number,
  ) {
    const query = { ...filter.listing.query, maxChangeVersion: version };
    this.unchanged = { ...filter.listing, query };
  }

  /** False if the API does not count. */
  async prepare(): Promise<boolean> {
    const { rows, total } = await this.pager.first(this.unchanged, SAMPLE_ROWS);
    this.total = total;
    if (total === undefined) return false;
    const latest = rows.length < total ? await this.latestRows(rows.length) : [];
    for (const row of [...rows, ...latest].filter(({ value }) => this.filter.matches(value)))
      this.expected.set(row.id ?? '', this.looksOf(row));
    return true;
  }

  keep(line: string, mark: LineIdentity): void {
    this.kept++;
    if (mark[2] >= (this.latest?.[2] ?? Number.NEGATIVE_INFINITY)) this.latest = mark;
    const expected = this.expected.get(mark[0]);
    if (expected === undefined) return;
    this.differs ||= expected !== looks(line, mark);
    this.expected.delete(mark[0]);
  }

  countAgrees(): boolean {
    return this.kept === this.total;
  }

  async rowsAgree(): Promise<boolean> {
    if (this.differs || this.expected.size > 0) return false;
    if (!this.latest) return true;
    const mark = this.latest;
    const { resource } = this.filter;
    // A collection's rows and a row by id need not be laid out alike, so only the marks are compared.
    const reply = await this.pager.client.getById(resource, mark[0]);
    return (
      reply.status === 200 && String(identityOf(resource, rowFrom(reply.body))) === String(mark)
    );
  }

  /** Rows do not show their versions, so this searches for a window that ends with the last of them. */
  private async latestRows(size: number): Promise<Row[]> {
    const within = (span: number) => {
      const minChangeVersion = Math.max(0, this.version - span);
      const query = { ...this.unchanged.query, minChangeVersion };
      return this.pager.page({ ...this.unchanged, query }, 0, size);
    };
    let [empty, span] = [-1, size];
    let rows = await within(span);
    while (rows.length === 0 && span < this.version) {
      [empty, span] = [span, Math.min(span * WIDENING, this.version)];
      rows = await within(span);
    }
    // A full page may have left out the very latest.
    while (rows.length === size && span - empty > size) {
      const middle = Math.floor((empty + span) / 2);
      const found = await within(middle);
      if (found.length === 0) empty = middle;
      else [span, rows] = [middle, found];
    }
    return rows;
  }

  private looksOf(row: Row): string {
    return looks(this.lineOf(row), identityOf(this.filter.resource, row));
  }
}

function looks(line: string, mark: LineIdentity): string {
  return `${mark} ${line}`;
}
