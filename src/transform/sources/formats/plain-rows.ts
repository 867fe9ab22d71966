const QUOTE = 0x22;

/**
 * Splits whole lines of CSV, if each is one row and no quoted value holds a quote. That covers most
 * files, and takes a third of the time of a full parser. Undefined for any other text.
 */
export function plainRows(lines: string, delimiter: string): string[][] | undefined {
  const rows: string[][] = [];
  let nextDelimiter = -1;
  for (let start = 0, width = 0; start < lines.length; ) {
    const lineEnd = lines.indexOf('\n', start);
    // Most rows are as wide as the one before, and an array of the right size need not grow.
    const cells: string[] = new Array(width);
    for (width = 0; start <= lineEnd; ) {
      if (lines.charCodeAt(start) === QUOTE) {
        const end = closingQuote(lines, start) + 1;
        const isPlain = end === lineEnd || (end > 0 && end < lineEnd && lines[end] === delimiter);
        if (!isPlain) return undefined;
        cells[width++] = lines.slice(start + 1, end - 1);
        start = end + 1;
      } else {
        if (nextDelimiter < start) nextDelimiter = endOfValue(lines, start, delimiter);
        const end = Math.min(nextDelimiter, lineEnd);
        cells[width++] = lines.slice(start, end);
        start = end + 1;
      }
    }
    if (cells.length > width) cells.length = width;
    rows.push(cells);
  }
  return rows;
}

/** Wide exports are mostly empty values, for which a search costs more than a look. */
function closingQuote(text: string, opening: number): number {
  return text.charCodeAt(opening + 1) === QUOTE ? opening + 1 : text.indexOf('"', opening + 1);
}

function endOfValue(text: string, start: number, delimiter: string): number {
  const end = text[start] === delimiter ? start : text.indexOf(delimiter, start);
  return end < 0 ? text.length : end;
}
