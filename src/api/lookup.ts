import { type Key, keyText, readKey } from '../model/key.js';
import { spelling } from '../model/meaning.js';
import type { Resource } from '../model/types.js';
import { type Pager, USUAL_PAGE_LIMIT } from './pager.js';
import { type Row, rowsOf } from './rows.js';

/**
 * The page size of a lookup by key. One row at most should match, so a full page shows that a
 * filter was ignored.
 */
const ROWS_PER_LOOKUP = 25;

/** A page costs the server about as much as this many lookups by key. */
const PAGE_COST = 2;

/**
 * Finds records by natural key, by asking for each or by reading the whole collection, whichever
 * is cheaper. Servers ignore some filters, so callers compare each row's key for themselves.
 */
export class Lookup {
  private total: Promise<number | undefined> | undefined;
  private asked = 0;

  constructor(
    private readonly pager: Pager,
    private readonly resource: Resource,
  ) {}

  /**
   * Whether a full read is cheaper. Earlier lookups count too, so that many small rounds end in one
   * full read.
   */
  async prefersReadingAll(keysToCome: number): Promise<boolean> {
    // Up to 7.1, descriptor endpoints ignore their filters.
    if (this.resource.isDescriptor) return true;
    const lookups = this.asked + keysToCome;
    if (lookups <= PAGE_COST) return false;
    this.total ??= this.pager.count({ resource: this.resource });
    const total = await this.total;
    return total !== undefined && Math.ceil(total / USUAL_PAGE_LIMIT) * PAGE_COST <= lookups;
  }

  /** False if rows moved meanwhile, so that some may have been missed. */
  async readAll(take: (rows: Row[]) => void): Promise<boolean> {
    return (await this.total) === 0 || this.pager.all({ resource: this.resource }, take);
  }

  /** The rows that may be this key's, or undefined if the server ignored too much of it to tell. */
  async ask(key: Key): Promise<Row[] | undefined> {
    const { resource } = this;
    this.asked++;
    const query = Object.fromEntries(
      resource.key
        .map(({ name, scalar }, part) => [name, spelling(scalar, key[part] ?? null)] as const)
        // API 8 refuses a parameter that it does not declare.
        .filter(([name]) => resource.parameters.includes(name)),
    );
    const rows = rowsOf(
      await this.pager.client.get(resource, { ...query, limit: ROWS_PER_LOOKUP }),
    );
    const wanted = keyText(resource.key, key);
    const isIt = (row: Row) => keyText(resource.key, readKey(resource, row.value) ?? []) === wanted;
    return rows.length < ROWS_PER_LOOKUP || rows.some(isIt) ? rows : undefined;
  }
}
