import { parseInteger } from '../../../../python/numbers.js';
import { Float, type Value } from '../../../../python/values.js';
import { RowList } from '../../../engine/row-list.js';
import type { Spill } from '../../../engine/spill.js';
import { editRows, type Table } from '../../../engine/table.js';

type Kind = 'integer' | 'float' | 'boolean' | 'text';

const GROUPED = /^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/;
/** Narrower than in pandas: `007` and `12E3` are more often codes than numbers. */
const INTEGER = /^-?(0|[1-9]\d*)$/;
const FLOAT = /^-?((0|[1-9]\d*)\.\d*|\.\d+)([eE][+-]?\d{1,2})?$|^-?[1-9][eE][+-]\d{1,2}$/;
const SIGNED = /^\+\d{1,6}(\.\d*)?$/;
const BOOLEAN = /^(true|false)$/i;
const EXACT_DIGITS = 15;

/** A short `+5` is a gain. A long one is a telephone number. */
function bare(text: string): string {
  if (GROUPED.test(text)) return text.replace(/[+,]/g, '');
  return SIGNED.test(text) ? text.slice(1) : text;
}

function kindOf(text: string): Kind {
  if (INTEGER.test(text)) return 'integer';
  if (FLOAT.test(text)) return 'float';
  return BOOLEAN.test(text) ? 'boolean' : 'text';
}

class Column {
  private readonly kinds = new Set<Kind>();
  private hasLongInteger = false;

  note(written: string): void {
    if (this.kinds.has('text')) return;
    const text = bare(written);
    const kind = kindOf(text);
    this.kinds.add(kind);
    this.hasLongInteger ||= kind === 'integer' && text.length > EXACT_DIGITS;
  }

  converter(): (text: string) => Value {
    const kinds = [...this.kinds].sort().join();
    if (kinds === 'integer') return (text) => parseInteger(bare(text)) ?? text;
    if (kinds === 'boolean') return (text) => text.toLowerCase() === 'true';
    if (kinds === 'float' || (kinds === 'float,integer' && !this.hasLongInteger))
      return (text) => new Float(Number(bare(text)));
    // pandas drops thousands separators in a column of text too, such as one with a blank.
    return (text) => (GROUPED.test(text) ? text.replaceAll(',', '') : text);
  }
}

/** Gives a type to each column of text in which every value has it, as pandas does. */
export async function withColumnTypes(table: Table, spill: Spill): Promise<Table> {
  const columns = table.columns.map(() => new Column());
  const list = new RowList(spill);
  for await (const rows of table.rows()) {
    for (const [at, column] of columns.entries())
      for (const { cells } of rows) column.note(String(cells[at]));
    list.add(rows);
  }
  const converters = columns.map((column) => column.converter());
  return editRows(list.asTable(table.columns), table.columns, (cells) => {
    for (const [at, convert] of converters.entries()) cells[at] = convert(String(cells[at]));
  });
}
