/**
 * Reads a line whose quoted values hold quotes that are not doubled, as in `"Jo "JJ""`. Undefined
 * unless it gives `width` values, and in only one way.
 */
export function lenientCells(line: string, delimiter: string, width: number): string[] | undefined {
  const text = line + delimiter;
  const plain = shortestCells(text, delimiter);
  if (plain?.length === width) return plain;
  const [only, another] = readingsOf(text, delimiter, width);
  return another ? undefined : only;
}

/** Ends each value at the first place where it can end. */
function shortestCells(text: string, delimiter: string): string[] | undefined {
  const cells: string[] = [];
  for (let start = 0; start < text.length; ) {
    const quote = text[start] === '"' ? '"' : '';
    const end = text.indexOf(quote + delimiter, start + quote.length);
    if (end < 0) return undefined;
    cells.push(unquoted(text.slice(start, end + quote.length)));
    start = end + quote.length + delimiter.length;
  }
  return cells;
}

/** Up to two ways to split `text` into `width` values, in each of which the quotes are paired. */
function readingsOf(text: string, delimiter: string, width: number): string[][] {
  let reached = new Map<number, string[][]>([[0, [[]]]]);
  for (let count = 0; count < width; count++) {
    const next = new Map<number, string[][]>();
    for (const [start, readings] of reached)
      for (const end of endsOf(text, start, delimiter)) {
        const longer = readings.map((cells) => [...cells, unquoted(text.slice(start, end))]);
        const after = end + delimiter.length;
        next.set(after, [...(next.get(after) ?? []), ...longer].slice(0, 2));
      }
    reached = next;
  }
  return reached.get(text.length) ?? [];
}

/** Where the value at `start` may end. */
function endsOf(text: string, start: number, delimiter: string): number[] {
  if (text[start] !== '"') return start < text.length ? [text.indexOf(delimiter, start)] : [];
  const ends: number[] = [];
  let isPaired = true;
  for (let at = text.indexOf('"', start + 1); at >= 0; at = text.indexOf('"', at + 1)) {
    if (isPaired && text.startsWith(delimiter, at + 1)) ends.push(at + 1);
    // Reading on would join two quoted values, and so hide a row that is too long.
    if (ends.length > 0 && text.startsWith(`${delimiter}"`, at + 1)) break;
    isPaired = !isPaired;
  }
  return ends;
}

function unquoted(written: string): string {
  if (!written.startsWith('"')) return written;
  const cell = written.slice(1, -1);
  return cell.replaceAll('""', '').includes('"') ? cell : cell.replaceAll('""', '"');
}

/** Whether the lines of a row that spans several would be rows of `width` values without its quotes. */
export function holdsRows(cells: string[], delimiter: string, width: number): boolean {
  // A comma before a space is prose, as in an address.
  const withoutProse = (cell: string) =>
    cell.includes('\n') ? cell.replaceAll(`${delimiter} `, '') : '';
  const [first, ...rest] = cells
    .map(withoutProse)
    .join(delimiter)
    .split('\n')
    .filter((line, at) => at === 0 || line !== '')
    .map((line) => line.split(delimiter).length === width);
  const whole = rest.filter(Boolean).length;
  return width > 1 && whole * 2 >= rest.length && whole >= (first ? 1 : 2);
}
