import { safe, say } from '../../../../text/message.js';
import { checkText, type Input } from '../../input.js';
import { SheetRows } from '../sheet-rows.js';
import type { Tag } from './page.js';
import type { TableListener } from './tables.js';

interface Cell {
  text: string;
  columns: number;
  rows: number;
}

interface OpenRow {
  line: number;
  isHidden: boolean;
  hasOnlyHeadings: boolean;
  cells: Cell[];
}

const WIDEST_SPAN = 1000;
const MOST_COLUMNS = 16_384;

const HIDDEN_ROW = {
  rule: 'skipped-row',
  summary: say`A row with data is hidden by display:none, and is not read`,
  hint: say`If it is data, export the page with all rows shown.`,
} as const;

/** Collects the rows of one table. As in pandas, a cell's text is repeated wherever the cell spans. */
export class TableRows implements TableListener {
  readonly body: SheetRows;
  /** A footer may be written before the body. */
  readonly footer: SheetRows;
  /** The positions of the header's rows in `body`. */
  readonly headerRows: number[] = [];
  private count = 0;
  private isPastHeader = false;
  private hasHead = false;
  private sectionName = 'tbody';
  private openRow: OpenRow | undefined;
  private openCell: Cell | undefined;
  private needsSpace = false;
  /** By column, the cells of earlier rows that reach further down. */
  private above: ({ text: string; left: number } | undefined)[] = [];

  constructor(private readonly input: Input) {
    this.body = new SheetRows(input);
    this.footer = new SheetRows(input);
  }

  section(name: string): void {
    this.end();
    this.sectionName = name;
    this.above = [];
  }

  row({ line }: Tag, isHidden: boolean): void {
    this.end();
    this.openRow = { line, isHidden, hasOnlyHeadings: true, cells: [] };
  }

  cell(tag: Tag, isHidden: boolean): void {
    this.openCell = undefined;
    if (isHidden || !this.openRow) return;
    const span = (name: string) => Math.max(1, Number.parseInt(tag.attribute(name) ?? '', 10) || 1);
    const columns = Math.min(span('colspan'), WIDEST_SPAN);
    this.openCell = { text: '', columns, rows: span('rowspan') };
    this.openRow.hasOnlyHeadings &&= tag.name === 'th';
    this.checkWidth(this.openRow.cells.push(this.openCell), this.openRow.line);
  }

  text(text: string, isInCell: boolean): void {
    if (isInCell) this.innerText(text);
  }

  innerText(text: string): void {
    const cell = this.openCell;
    if (!cell) return;
    // Without this, two paragraphs of 1 and 2 would be read as 12.
    if (this.needsSpace && /^\S\S/.test(cell.text.slice(-1) + text[0])) cell.text += ' ';
    this.needsSpace = false;
    cell.text += text;
  }

  boundary(): void {
    this.needsSpace = true;
  }

  /** Ends the open row. */
  end(): void {
    const row = this.openRow;
    this.openRow = this.openCell = undefined;
    if (!row) return;
    if (row.isHidden) this.reportHidden(row);
    else this.store(row, this.spread(row));
  }

  private store({ line, hasOnlyHeadings }: OpenRow, cells: string[]): void {
    if (cells.length === 0) return;
    if (this.sectionName === 'tfoot') {
      this.footer.add({ cells, line });
      return;
    }
    const isInHead = this.sectionName === 'thead';
    this.hasHead ||= isInHead;
    this.isPastHeader ||= !isInHead && (this.hasHead || !hasOnlyHeadings);
    if (!this.isPastHeader && cells.some(Boolean)) this.headerRows.push(this.count);
    this.count++;
    this.body.add({ cells, line });
  }

  private spread({ cells, line }: OpenRow): string[] {
    const texts: string[] = [];
    const takeFromAbove = () => {
      const cell = this.above[texts.length];
      if (cell && --cell.left === 0) this.above[texts.length] = undefined;
      texts.push(cell?.text ?? '');
    };
    for (const { text: written, columns, rows } of cells) {
      checkText(this.input, written, line);
      const text = written.trim().replace(/[\r\n]+|\s{2,}/g, ' ');
      while (this.above[texts.length]) takeFromAbove();
      for (let copy = 0; copy < columns; copy++) {
        this.above[texts.length] = rows > 1 ? { text, left: rows - 1 } : undefined;
        texts.push(text);
      }
      this.checkWidth(texts.length, line);
    }
    for (const last = this.above.findLastIndex(Boolean); texts.length <= last; ) takeFromAbove();
    return texts;
  }

  private checkWidth(width: number, line: number): void {
    if (width > MOST_COLUMNS)
      this.input.options.reject(
        `${this.input.name}:${line}`,
        say`the row has more than ${safe(MOST_COLUMNS)} columns.`,
        say`Does the table lack its <tr> tags? Export it again.`,
      );
  }

  private reportHidden({ cells, line }: OpenRow): void {
    const { name, options, context } = this.input;
    if (cells.some(({ text }) => text.trim() !== ''))
      context.findings.ofRow(options, `${name}:${line}`, HIDDEN_ROW);
  }
}
