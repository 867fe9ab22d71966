import type { PageListener, Tag } from './page.js';

/** Follows one table. It gets no tags of the tables inside it, whose text it gets as `innerText`. */
export interface TableListener {
  /** Also called at the end of a section, with `tbody`, which is what rows outside any belong to. */
  section?(name: string): void;
  row?(tag: Tag, isHidden: boolean): void;
  /** `isHidden` says that the cell is hidden, and not merely its row. */
  cell?(tag: Tag, isHidden: boolean): void;
  text?(text: string, isInCell: boolean): void;
  innerText?(text: string): void;
  /** A paragraph, a list item or the like starts or ends in the cell. */
  boundary?(): void;
  end?(): void;
}

interface OpenTable {
  listener: TableListener;
  /** It is hidden, and so gives no text to the cell around it. */
  isHidden: boolean;
  isSectionHidden: boolean;
  isInRow: boolean;
  isInCell: boolean;
  /** The unseen element that is open in the cell, and how many of its name are. */
  unseen?: { name: string; depth: number } | undefined;
}

const SECTIONS = new Set(['thead', 'tbody', 'tfoot']);
const BLOCKS = /^(p|div|li|dt|dd|h[1-6r]|t[rdh]|table|pre|blockquote)$/;
const VOID = /^(area|base|br|col|embed|hr|img|input|link|meta|source|track|wbr)$/;
const NEVER_SEEN = /^(script|style|template)$/;
const DEEPEST = 100;

const isHidden = (tag: Tag) => /display\s*:\s*none/i.test(tag.attribute('style') ?? '');

/** Finds the tables, rows and cells among a page's tags, and ends those left open as a browser does. */
export class TableFinder implements PageListener {
  /** The line of the first cell that is in no table. */
  strayLine: number | undefined;
  private readonly tables: OpenTable[] = [];

  constructor(private readonly follow: (tag: Tag, isHidden: boolean) => TableListener) {}

  open(tag: Tag): void {
    const { name } = tag;
    const table = this.tables.at(-1);
    if (BLOCKS.test(name)) this.boundary();
    if (name === 'table') this.openTable(tag);
    else if (name === 'td' || name === 'th') this.openCell(tag);
    else if (!table) return;
    else if (name === 'tr') openRow(table, tag, isHidden(tag));
    else if (SECTIONS.has(name)) openSection(table, name, isHidden(tag));
    else if (name === 'br') this.text('\n');
    else if (table.unseen) table.unseen.depth += Number(table.unseen.name === name);
    else if (NEVER_SEEN.test(name) || (isHidden(tag) && !VOID.test(name)))
      table.unseen = { name, depth: 1 };
  }

  text(text: string): void {
    const table = this.tables.at(-1);
    if (!table || table.unseen) return;
    table.listener.text?.(text, table.isInCell);
    for (let at = this.tables.length - 1; at > 0 && !this.tables[at]?.isHidden; at--)
      this.tables[at - 1]?.listener.innerText?.(text);
  }

  close(name: string): void {
    const table = this.tables.at(-1);
    if (!table) return;
    if (BLOCKS.test(name)) this.boundary();
    if (name === 'table') this.closeTable();
    else if (name === 'td' || name === 'th') leaveCell(table);
    else if (name === 'tr') leaveRow(table);
    else if (SECTIONS.has(name)) openSection(table, 'tbody', false);
    else if (name === 'br') this.text('\n');
    else if (table.unseen?.name === name && --table.unseen.depth === 0) table.unseen = undefined;
  }

  private openTable(tag: Tag): void {
    // Only a cell can hold a table.
    if (!this.tables.at(-1)?.isInCell || this.tables.length >= DEEPEST) this.closeTable();
    const outer = this.tables.at(-1);
    const hidden = isHidden(tag) || !!outer?.isHidden || !!outer?.unseen;
    this.tables.push({
      listener: this.follow(tag, hidden),
      isHidden: hidden,
      isSectionHidden: false,
      isInRow: false,
      isInCell: false,
    });
  }

  private closeTable(): void {
    this.tables.pop()?.listener.end?.();
  }

  private openCell(tag: Tag): void {
    const table = this.tables.at(-1);
    if (!table) {
      this.strayLine ??= tag.line;
      return;
    }
    if (!table.isInRow) openRow(table, tag, false);
    const hidden = isHidden(tag);
    table.isInCell = true;
    table.unseen = hidden ? { name: tag.name, depth: 1 } : undefined;
    table.listener.cell?.(tag, hidden);
  }

  private boundary(): void {
    for (const { listener } of this.tables) listener.boundary?.();
  }
}

function openSection(table: OpenTable, name: string, hidden: boolean): void {
  leaveRow(table);
  table.isSectionHidden = hidden;
  table.listener.section?.(name);
}

function openRow(table: OpenTable, tag: Tag, hidden: boolean): void {
  leaveCell(table);
  table.isInRow = true;
  table.listener.row?.(tag, hidden || table.isSectionHidden);
}

function leaveRow(table: OpenTable): void {
  leaveCell(table);
  table.isInRow = false;
}

function leaveCell(table: OpenTable): void {
  table.isInCell = false;
  table.unseen = undefined;
}
