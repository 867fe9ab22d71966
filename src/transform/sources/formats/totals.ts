import { numberOf, type Value } from '../../../python/values.js';
import { say } from '../../../text/message.js';
import { cellText, isBlank } from '../../engine/columns.js';
import type { Row } from '../../engine/row.js';
import type { Table } from '../../engine/table.js';
import type { Input } from '../input.js';

const LABEL = /^\W*((grand|sub|district|school|state|overall)\W?)?(totals?|sum|averages?)\b/i;
const ONLY_LABEL = /^\W*(grand\W?)?totals?\W*$/i;
const FOOTER_LABEL =
  /^\W*((grand\W?|sub\W?)?totals?|all (students|pupils|schools|grades|districts|records)|((total|record|row|student) )?(count|records|rows)|trailer|trl|footer|eof|end of (file|report|data)|\d+ (rows|records|students)( \w+)?)[\W\d]*$/i;
const NUMBER = /^[\s$(+-]*\d[\d,]*(\.\d+)?[\s%)]*$/;

const TOTALS = {
  rule: 'totals-row',
  summary: say`The row looks like totals or a footer, and not like data`,
  hint: say`Export the file without it, or remove it with filter_rows and turn this rule off.`,
} as const;

/** Reports the rows that reports add below their data. The last row is held back until it is known to be last. */
export function withTotalsCheck(table: Table, { options, context }: Input): Table {
  const stays = (row: Row, isTotals: boolean) =>
    !isTotals || !context.findings.ofRow(options, row.origin, TOTALS) || leaveOut();
  const leaveOut = () => {
    context.flow.change(options, 'looked like totals', -1, true);
    return false;
  };
  return {
    columns: table.columns,
    async *rows() {
      let previous: Row | undefined;
      let held: Row | undefined;
      for await (const rows of table.rows()) {
        const passed: Row[] = [];
        for (const row of rows) {
          if (held && stays(held, !!previous && isSubtotal(held, previous))) passed.push(held);
          previous = held;
          held = row;
        }
        yield passed;
      }
      if (held && stays(held, !!previous && isLastTotal(held, previous))) yield [held];
    },
  };
}

const isNumber = (cell: Value) =>
  typeof cell === 'string' ? NUMBER.test(cell) : numberOf(cell) !== undefined;
const isWord = (cell: Value = '') => !isBlank(cell) && !isNumber(cell);

/** A label such as "Total", only numbers beside it, and a gap where the row before has a value. */
function isSubtotal({ cells }: Row, previous: Row): boolean {
  const label = cells.find((cell) => !isBlank(cell));
  return (
    typeof label === 'string' &&
    LABEL.test(label) &&
    cells.filter(isWord).length === 1 &&
    hasGap(cells, previous)
  );
}

/** The last row may also be totals without gaps or without a label, or a line of text. */
function isLastTotal(row: Row, previous: Row): boolean {
  const { cells } = row;
  const [first = '', ...rest] = cells;
  const words = cells.filter(isWord);
  const filled = (each: readonly Value[]) => each.filter((cell) => !isBlank(cell)).length;
  const isLabelled =
    words.length === 1 &&
    ONLY_LABEL.test(String(words[0])) &&
    cells.some(isNumber) &&
    // After an id, and under a word, it is a value like any other.
    !(isNumber(first) && isWord(previous.cells[cells.findIndex((cell) => isWord(cell))]));
  const isUnlabelled =
    isBlank(first) &&
    words.length === 0 &&
    filled(cells) > 0 &&
    !isBlank(previous.cells[0] ?? '') &&
    previous.cells.some(isWord);
  const isFooter =
    typeof first === 'string' &&
    /\S \S+ \S/.test(first) &&
    filled(rest) === 0 &&
    filled(previous.cells) > 2;
  return (
    isSubtotal(row, previous) ||
    isLabelled ||
    isUnlabelled ||
    isFooter ||
    hasFooterLabel(row, previous)
  );
}

/** A label such as "Count: 3" comes first, in place of an id or with a gap beside it. */
function hasFooterLabel({ cells }: Row, previous: Row): boolean {
  const at = cells.findIndex((cell) => !isBlank(cell));
  if (!FOOTER_LABEL.test(cellText(cells[at] ?? ''))) return false;
  const isAlone = cells.filter(isWord).length === 1;
  return /\d/.test(cellText(previous.cells[at] ?? '')) || (isAlone && hasGap(cells, previous));
}

const hasGap = (cells: readonly Value[], previous: Row) =>
  cells.some((cell, at) => isBlank(cell) && !isBlank(previous.cells[at] ?? ''));
