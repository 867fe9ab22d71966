import { RecordFlags } from '../../keys/record-flags.js';
import { NAN, type Value } from '../../python/values.js';
import { KeyIds } from './key-ids.js';
import type { Row } from './row.js';
import { RowPage } from './row-page.js';
import { detached, sizeOf } from './spill.js';
import { BATCH_ROWS } from './table.js';

/** A rough cost in memory of a page, apart from its rows, and of the links of one row. */
const PAGE_BYTES = 500;
const LINK_BYTES = 16;

type Page = Pick<RowPage, 'row' | 'size'>;

/** Only text is packed, since a date or a list would have to be built again for every match. */
function pageOf(rows: Row[]): Page {
  if (rows.every(({ cells }) => cells.every(isQuickToUnpack))) return RowPage.of(rows);
  const kept = rows.map(detached);
  return {
    row: (place) => kept[place] as Row,
    size: kept.reduce((size, row) => size + sizeOf(row), 0),
  };
}

const isQuickToUnpack = (cell: Value) => typeof cell === 'string' || cell === NAN;

/**
 * Rows by key, packed so that a look-up touches little memory. A row's address is its page's number
 * times `BATCH_ROWS`, plus its place in the page.
 */
export class KeyedRows {
  /** 1 for each key that has been looked up. */
  readonly matched = new RecordFlags();
  hasRepeats = false;
  private readonly ids = new KeyIds();
  private readonly pages: Page[] = [];
  /** By key: the address of its last row. */
  private readonly lastRows: number[] = [];
  /** By page and place: the address of the row before with the same key, or -1. */
  private readonly previous: number[][] = [];

  constructor(private readonly keys: readonly number[]) {}

  get keyCount(): number {
    return this.ids.size;
  }

  /** Takes at most `BATCH_ROWS` rows, and returns how many bytes they added. */
  add(rows: Row[]): number {
    const { ids, lastRows } = this;
    const [first, idBytes] = [this.pages.length * BATCH_ROWS, ids.bytes];
    const links = ids.add(rows, this.keys).map((id, place) => {
      const before = lastRows[id] ?? -1;
      lastRows[id] = first + place;
      this.hasRepeats ||= before >= 0;
      return before;
    });
    const page = pageOf(rows);
    this.pages.push(page);
    this.previous.push(links);
    return page.size + PAGE_BYTES + rows.length * LINK_BYTES + ids.bytes - idBytes;
  }

  /** For each row, the id of the key in these cells, or -1. */
  find(rows: Row[], positions: readonly number[]): number[] {
    return this.ids.find(rows, positions);
  }

  /** The rows of one key, in the order they came. */
  rowsOf(id: number): Row[] {
    const last = this.lastRows[id] as number;
    if (!this.hasRepeats) return [this.rowAt(last)];
    const rows: Row[] = [];
    for (let address = last; address >= 0; address = this.addressBefore(address))
      rows.push(this.rowAt(address));
    return rows.reverse();
  }

  private rowAt(address: number): Row {
    return (this.pages[Math.floor(address / BATCH_ROWS)] as Page).row(address % BATCH_ROWS);
  }

  private addressBefore(address: number): number {
    return this.previous[Math.floor(address / BATCH_ROWS)]?.[address % BATCH_ROWS] ?? -1;
  }
}
