import { ownCopy } from '../../../../text/copy.js';
import type { Archive } from './archive.js';
import { parsePart } from './xml-part.js';

/** Excel writes a character that XML cannot hold as `_x000D_`. */
export function unescaped(text: string): string {
  if (!text.includes('_x')) return text;
  return text.replace(/_x([\da-fA-F]{4})_/g, (_, code) =>
    String.fromCharCode(Number.parseInt(code, 16)),
  );
}

/** Joins the runs of a shared or inline string, without the phonetic ones that spell it out. */
export class RichText {
  private collected = '';
  private isInText = false;
  private isPhonetic = false;

  open(name: string): void {
    if (name === 't') this.isInText = true;
    else if (name === 'rPh') this.isPhonetic = true;
  }

  text(text: string): void {
    if (this.isInText && !this.isPhonetic) this.collected += text;
  }

  close(name: string): void {
    if (name === 't') this.isInText = false;
    else if (name === 'rPh') this.isPhonetic = false;
  }

  take(): string {
    const text = unescaped(this.collected);
    this.collected = '';
    return text;
  }
}

/** Cells refer to these by position, so they are the one thing that stays in memory. */
export async function sharedStringsOf(archive: Archive, part: string): Promise<string[]> {
  archive.checkRoomFor([part], 4);
  const strings: string[] = [];
  const rich = new RichText();
  await parsePart(archive, part, {
    unit: 'si',
    open: (name) => rich.open(name),
    text: (text) => rich.text(text),
    close: (name) => (name === 'si' ? strings.push(ownCopy(rich.take())) : rich.close(name)),
  });
  return strings;
}
