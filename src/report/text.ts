/** Control characters, and the marks that reorder or break a line. */
const UNSAFE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** Makes users' text harmless to a terminal or a log, by spelling out what could act on it. */
export function printable(text: string): string {
  const spelt = (character: string) =>
    `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return text.replace(UNSAFE, spelt).toWellFormed();
}

export interface Style {
  color: boolean;
  /** Columns to fit. Infinite where the output is not a terminal. */
  width: number;
}

const CODES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33 };
export type Paint = keyof typeof CODES;

export function paint({ color }: Style, how: Paint, text: string): string {
  return color ? `\x1b[${CODES[how]}m${text}\x1b[0m` : text;
}

/** Breaks text between words. Lines after the first are indented by `hanging`. */
export function wrap({ width }: Style, text: string, indent = '', hanging = indent): string {
  const lines: string[] = [];
  let line = indent;
  let isEmpty = true;
  for (const word of text.split(' ')) {
    if (!isEmpty && line.length + 1 + word.length > width) {
      lines.push(line);
      line = hanging + word;
    } else {
      line += isEmpty ? word : ` ${word}`;
    }
    isEmpty = false;
  }
  return [...lines, line].join('\n');
}

/** Aligns a name column and number columns. Where that is too wide, each row becomes a sentence. */
export function table(style: Style, heads: string[], rows: string[][]): string[] {
  const widths = heads.map((head, column) =>
    Math.max(head.length, ...rows.map((row) => row[column]?.length ?? 0)),
  );
  if (widths.reduce((sum, width) => sum + width + 2, -2) > style.width) {
    return rows.map(([name, ...cells]) => {
      const parts = cells.flatMap((cell, column) =>
        cell === '0' ? [] : `${cell} ${heads[column + 1]?.toLowerCase()}`,
      );
      return wrap(style, `${name}: ${parts.join(', ') || 'none'}`, '', '  ');
    });
  }
  const align = (row: string[]) =>
    row
      .map((cell, column) =>
        column === 0 ? cell.padEnd(widths[0] ?? 0) : cell.padStart(widths[column] ?? 0),
      )
      .join('  ');
  return [paint(style, 'bold', align(heads)), ...rows.map(align)];
}
