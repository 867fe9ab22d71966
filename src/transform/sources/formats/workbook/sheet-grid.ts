import { safe, say } from '../../../../text/message.js';
import type { StepProblem } from '../../../engine/findings.js';
import { inBatches } from '../../../engine/table.js';
import type { Input } from '../../input.js';
import type { GridRow } from '../header-checks.js';
import { SheetRows, widened } from '../sheet-rows.js';
import { addressOf, damaged, LostCell, type WorkbookRow } from './sheet.js';

/** A sheet with more cells than this is refused if nearly all are empty. */
const MOST_SPARSE_CELLS = 50_000_000;

/** Makes a rectangle of a sheet's rows, from A1 to its last value, as pandas does. */
export class SheetGrid {
  private readonly stored: SheetRows;
  private readonly markers: string[];
  private lastLine = 0;
  private values = 0;

  constructor(private readonly input: Input) {
    this.stored = new SheetRows(input);
    this.markers = input.options.get('missing_values')?.texts() ?? [];
  }

  add({ cells, line }: WorkbookRow): void {
    const lost: string[] = [];
    const values = cells.map((cell, column) => {
      if (cell !== '') this.values++;
      if (!(cell instanceof LostCell)) return cell;
      if (!cell.error || !this.markers.includes(cell.error))
        lost.push(`${addressOf(column, line)} (${cell.error ?? 'no result'})`);
      return '';
    });
    while (values.at(-1) === '') values.pop();
    if (values.length === 0 && lost.length === 0) return;
    if (line <= this.lastLine) throw damaged(say`its rows are out of order`, line);
    this.lastLine = line;
    this.stored.add({ cells: values, line, note: lost.join(', ') });
  }

  async *rows(): AsyncGenerator<GridRow[]> {
    this.rejectStrayValue();
    const { width } = this.stored;
    let next = 1;
    function* withEmptyRows(rows: GridRow[]): Generator<GridRow> {
      for (const row of rows) {
        for (; next < row.line; next++) yield { cells: widened([], width), line: next };
        next++;
        yield row;
      }
    }
    for await (const batch of this.stored.batches()) {
      const rows = batch.map(({ cells, line, note }) => ({
        cells: widened(cells, width),
        line,
        problem: note ? blanked(note) : undefined,
      }));
      yield* inBatches(withEmptyRows(rows));
    }
  }

  private rejectStrayValue(): void {
    const { width } = this.stored;
    if (width * this.lastLine <= Math.max(MOST_SPARSE_CELLS, this.values * 100)) return;
    this.input.options.reject(
      undefined,
      say`the sheet of ${safe(this.input.name)} reaches to ${safe(addressOf(width - 1, this.lastLine))}, and is nearly empty.`,
      say`Delete the stray values far below or beside the table.`,
    );
  }
}

function blanked(places: string): StepProblem {
  return {
    rule: 'blanked-value',
    summary: say`A cell holds an error or a formula with no saved result, and was read as empty`,
    detail: places,
    hint: say`Mend the formula and save the workbook in Excel. If an error means "none", list it in the source's missing_values.`,
  };
}
