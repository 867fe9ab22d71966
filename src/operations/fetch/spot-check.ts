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
  /** The expected signature of each sampled row, by id, until `keep` sees its line. */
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

  /** Samples the API's unchanged rows. Returns false if the API gives no count. */
  async prepare(): Promise<boolean> {
    const { rows, total } = await this.pager.first(this.unchanged, SAMPLE_ROWS);
    this.total = total;
    if (total === undefined) return false;
    const latest = rows.length < total ? await this.latestRows(rows.length) : [];
    for (const row of [...rows, ...latest].filter(({ value }) => this.filter.matches(value)))
      this.expected.set(row.id ?? '', this.signatureOf(row));
    return true;
  }

  keep(line: string, identity: LineIdentity): void {
    this.kept++;
    if (identity[2] >= (this.latest?.[2] ?? Number.NEGATIVE_INFINITY)) this.latest = identity;
    const expected = this.expected.get(identity[0]);
    if (expected === undefined) return;
    this.differs ||= expected !== signature(line, identity);
    this.expected.delete(identity[0]);
  }

  countAgrees(): boolean {
    return this.kept === this.total;
  }

  async rowsAgree(): Promise<boolean> {
    if (this.differs || this.expected.size > 0) return false;
    if (!this.latest) return true;
    const identity = this.latest;
    const { resource } = this.filter;
    // A row read by id may be formatted unlike one in a collection, so only identities are
    // compared.
    const reply = await this.pager.client.getById(resource, identity[0]);
    return (
      reply.status === 200 && String(identityOf(resource, rowFrom(reply.body))) === String(identity)
    );
  }

  /**
   * Finds the most recently written rows. Rows do not show their change versions, so this searches
   * for a window of versions that holds only the latest ones.
   */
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

  private signatureOf(row: Row): string {
    return signature(this.lineOf(row), identityOf(this.filter.resource, row));
  }
}

function signature(line: string, identity: LineIdentity): string {
  return `${identity} ${line}`;
}
