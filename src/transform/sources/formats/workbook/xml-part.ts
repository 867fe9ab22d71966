import { SaxesParser } from 'saxes';
import { say } from '../../../../text/message.js';
import type { Archive } from './archive.js';
import { damaged, tooLarge } from './sheet.js';

export type Attributes = Record<string, string | undefined>;

/** Elements are named without their namespace prefix. */
export interface XmlListener {
  /** The element whose content is collected in memory, such as a row. */
  readonly unit?: string;
  /** Once this is true, the rest of the part is not read. */
  readonly isDone?: boolean;
  open(name: string, attributes: Attributes): void;
  text?(text: string): void;
  close?(name: string): void;
}

const LONGEST_UNIT = 16 * 1024 ** 2;
const DEEPEST = 256;

const localName = (name: string) => name.slice(name.indexOf(':') + 1);

/** An attribute whose prefix is the writer's choice. */
export function attributeOf(attributes: Attributes, name: string): string | undefined {
  for (const key in attributes) if (localName(key) === name) return attributes[key];
  return undefined;
}

/** Streams one part to `listener`, in bounded memory whatever the part holds. */
export async function parsePart(
  archive: Archive,
  part: string,
  listener: XmlListener,
): Promise<void> {
  const parser = new SaxesParser();
  let [depth, openUnits, held] = [0, 0, 0];
  parser.on('opentag', (tag) => {
    const name = localName(tag.name);
    if (++depth > DEEPEST) throw damaged(say`${part} is nested too deeply`);
    if (name === listener.unit) openUnits++;
    listener.open(name, tag.attributes);
  });
  parser.on('closetag', (tag) => {
    const name = localName(tag.name);
    depth--;
    if (name === listener.unit) openUnits--;
    if (openUnits === 0) held = 0;
    listener.close?.(name);
  });
  parser.on('text', (text) => listener.text?.(text));
  parser.on('cdata', (text) => listener.text?.(text));
  parser.on('error', ({ message }) => {
    throw damaged(say`${part} is not well formed, at ${message.replace(/\.$/, '')}`);
  });
  for await (const text of textOf(archive, part)) {
    held += text.length;
    if (held > LONGEST_UNIT) throw tooLarge(say`one row or text in ${part} is longer than 16 MB`);
    parser.write(text);
    if (listener.isDone) return;
  }
  parser.close();
}

async function* textOf(archive: Archive, part: string): AsyncGenerator<string> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  for await (const chunk of archive.bytesOf(part)) {
    const encoding = chunk[0] === 0xff ? 'utf-16le' : chunk[0] === 0xfe ? 'utf-16be' : 'utf-8';
    decoder ??= new TextDecoder(encoding, { fatal: true });
    try {
      yield decoder.decode(chunk, { stream: true });
    } catch {
      throw damaged(say`${part} is not Unicode text`);
    }
  }
}

/** The attributes of each element that is named `wanted`, in a part that is not a sheet. */
export async function elementsOf(
  archive: Archive,
  part: string,
  wanted: string,
): Promise<Attributes[]> {
  const found: Attributes[] = [];
  archive.checkRoomFor([part], 50);
  await parsePart(archive, part, {
    open: (name, attributes) => name === wanted && found.push(attributes),
  });
  return found;
}
