import type { Resource } from '../model/types.js';
import { say } from '../text/message.js';
import type { Client, Query } from './client.js';
import type { Outcome } from './http.js';
import { isPage } from './receipts.js';
import { ReadFailure, type Row, rowsOf } from './rows.js';
import { header } from './transport.js';

/** The default limit on page size, which hosts rarely change. */
export const USUAL_PAGE_LIMIT = 500;

export interface Listing {
  resource: Resource;
  query?: Query;
  /** A path under the collection, such as `/deletes`. */
  below?: string;
}

export interface FirstPage {
  rows: Row[];
  total: number | undefined;
  /** The page size that this server turned out to allow. */
  size: number;
  hasCursor: boolean;
}

/** Reads collections a page at a time. Every method throws `ReadFailure` for a refused page. */
export class Pager {
  /** False once `/partitions` has failed, so that no other endpoint waits for it. */
  hasPartitions = true;
  private largestPage = Number.POSITIVE_INFINITY;
  /** Counting a large table can time out where its pages load. */
  private readonly uncountable = new Set<Resource>();

  constructor(
    readonly client: Client,
    readonly concurrency: number,
  ) {}

  /** Undefined where the server does not count, or fails to. */
  async count(listing: Listing): Promise<number | undefined> {
    const outcome = await this.counted(listing, 0);
    if (outcome) return totalOf(outcome);
    // A plain page tells a failed count from an endpoint that cannot be read at all.
    await this.page(listing, 0, 1);
    return undefined;
  }

  /** Asks once for a page with its total. Undefined if the counting may be why that failed. */
  private async counted(
    { resource, query, below }: Listing,
    limit: number,
  ): Promise<Outcome | undefined> {
    if (this.uncountable.has(resource)) return undefined;
    const outcome = await this.client.tryToGet(
      resource,
      { ...query, limit, totalCount: true },
      below,
    );
    const { status, body } = outcome;
    const isAnswer = status === 200 && (limit === 0 ? !isPage(outcome) : /^\s*\[/.test(body));
    const isTooLarge = limit > 0 && !/totalCount/i.test(body) && smallerPage(outcome, limit);
    if (isAnswer || isTooLarge) return outcome;
    this.uncountable.add(resource);
    return undefined;
  }

  /** A server refuses a page size above its limit, so this lowers it until one is taken. */
  async first(listing: Listing, wanted: number): Promise<FirstPage> {
    const { resource, query, below } = listing;
    for (let size = Math.min(wanted, this.largestPage); ; ) {
      const outcome =
        (await this.counted(listing, size)) ??
        (await this.client.get(resource, { ...query, limit: size }, below));
      const smaller = smallerPage(outcome, size);
      if (smaller) {
        size = smaller;
        continue;
      }
      const rows = rowsOf(outcome);
      if (size < wanted) this.largestPage = size;
      const isShort = rows.length > 0 && rows.length < size;
      const isLast = async () => this.endsWith(listing, rows);
      // A total below the number of rows on this page is wrong, so counts are no longer trusted.
      if ((totalOf(outcome) ?? rows.length) < rows.length) this.uncountable.add(resource);
      const stated = this.uncountable.has(resource) ? undefined : totalOf(outcome);
      const total = stated ?? (isShort && (await isLast()) ? rows.length : undefined);
      // Some gateways silently cut a page short.
      const isCut = rows.length > 0 && rows.length < Math.min(size, total ?? size);
      const hasCursor = header(outcome, 'next-page-token') !== undefined;
      return { rows, total, size: isCut ? rows.length : size, hasCursor };
    }
  }

  /** Without a count, a short page may be the end or may have been cut. */
  private async endsWith(listing: Listing, rows: Row[]): Promise<boolean> {
    const [next] = await this.page(listing, rows.length, 1);
    return !next || next.text === rows[0]?.text;
  }

  async page({ resource, query, below }: Listing, offset: number, limit: number): Promise<Row[]> {
    return rowsOf(await this.client.get(resource, { ...query, limit, offset }, below));
  }

  /**
   * Hands over every row in order, loading pages in parallel. Returns false if rows moved
   * meanwhile, in which case some may have been skipped or repeated.
   */
  async byOffset(
    listing: Listing,
    take: (rows: Row[]) => void,
    first: FirstPage,
  ): Promise<boolean> {
    take(first.rows);
    if (isWhole(first)) return true;

    // Each page starts with the last row of the one before. If it does not, rows have moved.
    const overlap = first.size > 1 && first.rows[0]?.id !== undefined ? 1 : 0;
    const ahead: Promise<Row[]>[] = [];
    let offset = first.rows.length - overlap;
    let previous = first.rows;
    let seen = 0;
    let isSteady = true;
    while (true) {
      // Without a total, the read-ahead is limited to the number of rows read so far.
      const isExpected = () =>
        ahead.length < this.concurrency && offset < (first.total ?? 2 * seen);
      for (; ahead.length === 0 || isExpected(); offset += first.size - overlap) {
        const page = this.page(listing, offset, first.size);
        // Avoids an unhandled rejection. The failure is thrown when the page is awaited.
        page.catch(() => {});
        ahead.push(page);
      }
      const rows = (await ahead.shift()) ?? [];
      if (
        rows.length > 1 &&
        rows[0]?.id &&
        rows.every((row, at) => row.id === first.rows[at]?.id)
      ) {
        throw pagingIgnored();
      }
      const meets = overlap === 0 || rows[0]?.id === previous.at(-1)?.id;
      isSteady &&= meets;
      take(meets ? rows.slice(overlap) : rows);
      const mayBeLast = first.total === undefined || ahead.length === 0;
      if (rows.length < first.size && mayBeLast) return isSteady;
      seen += rows.length;
      previous = rows;
    }
  }

  /** Reads everything once. For callers to whom a repeated row is harmless. */
  async all(listing: Listing, take: (rows: Row[]) => void): Promise<boolean> {
    return this.byOffset(listing, take, await this.first(listing, USUAL_PAGE_LIMIT));
  }
}

export function isWhole({ rows, total }: FirstPage): boolean {
  return total === undefined ? rows.length === 0 : rows.length === total;
}

export function pagingIgnored(): ReadFailure {
  return ReadFailure.because(say`The API ignores paging and repeats the same page.`);
}

function totalOf(outcome: Outcome): number | undefined {
  const total = header(outcome, 'total-count')?.trim() ?? '';
  return /^\d+$/.test(total) ? Number(total) : undefined;
}

function smallerPage({ status, body, failure }: Outcome, size: number): number | undefined {
  if (size === 1) return undefined;
  if (status === 0) return `${failure}`.includes('reply_size') ? Math.ceil(size / 4) : undefined;
  if (status !== 400 || !(size > USUAL_PAGE_LIMIT || /limit|page ?size/i.test(body)))
    return undefined;
  const stated = Number(/between \d+ and (\d+)/i.exec(body)?.[1]);
  if (stated > 0 && stated < size) return stated;
  return size > USUAL_PAGE_LIMIT ? USUAL_PAGE_LIMIT : Math.floor(size / 2);
}
