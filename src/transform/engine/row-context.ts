import { type Context, interned } from '../../jinja/scope.js';
import { Decimal } from '../../python/decimal.js';
import { str } from '../../python/printing.js';
import { Dict, Float, isMissing, type Value } from '../../python/values.js';

export const WHOLE_ROW = '__row_data__';

/** Gives a template the current row's columns as variables. `at` moves it to another row. */
export class RowContext implements Context {
  private readonly positions: Map<string, number>;
  private cells: readonly Value[] = [];
  private whole: Dict | undefined;
  /** Is called once, when the first row is in place. */
  onFirstRow: (() => void) | undefined;

  constructor(
    columns: readonly string[],
    /** Is told of a name that a template prints and that is no column. */
    readonly onUndefined: (name: string) => void,
    /** A destination's template sees numbers as text, and a missing value as empty text. */
    private readonly isDestination = false,
  ) {
    this.positions = new Map(columns.map((name, position) => [interned(name), position]));
  }

  /** Gives a column a second name. */
  alias(name: string, position: number): void {
    this.positions.set(name, position);
  }

  at(cells: readonly Value[]): this {
    this.cells = cells;
    this.whole = undefined;
    if (this.onFirstRow) {
      this.onFirstRow();
      this.onFirstRow = undefined;
    }
    return this;
  }

  get(name: string): Value | undefined {
    const position = this.positions.get(name);
    if (position !== undefined) return this.cell(position);
    return name === WHOLE_ROW ? this.wholeRow() : undefined;
  }

  private cell(position: number): Value {
    const cell = this.cells[position] as Value;
    return typeof cell === 'string' || !this.isDestination ? cell : outputValue(cell);
  }

  private wholeRow(): Dict {
    if (this.whole) return this.whole;
    this.whole = new Dict();
    for (const [name, position] of this.positions) this.whole.set(name, this.cell(position));
    // In an earthmover destination `__row_data__` contains itself, and templates that loop over it
    // rely on that.
    if (this.isDestination) this.whole.set(WHOLE_ROW, this.whole);
    return this.whole;
  }
}

export function outputValue(cell: Value): Value {
  if (isMissing(cell)) return '';
  return typeof cell !== 'object' || cell instanceof Float || cell instanceof Decimal
    ? str(cell)
    : cell;
}
