import { finished } from 'node:stream/promises';
import { fileError } from '../../../../errors.js';
import { readBytes } from '../../../../records/bytes.js';
import { isKnownEncoding, TextDecoding } from '../../../../text/encoding.js';
import { say } from '../../../../text/message.js';
import { loadDriver } from '../../drivers.js';
import { type Input, textOf } from '../../input.js';

export interface Tag {
  name: string;
  line: number;
  attribute(name: string): string | undefined;
}

export interface PageListener {
  open(tag: Tag): void;
  text(text: string): void;
  close(name: string): void;
}

/** Streams a page's tags as they are written. A text between two tags arrives in one piece. */
export async function parsePage(input: Input, listener: PageListener): Promise<void> {
  const { SAXParser } = await loadDriver(
    'parse5-sax-parser',
    input.options,
    () => import('parse5-sax-parser'),
  );
  const parser = new SAXParser({ sourceCodeLocationInfo: true });
  // The listener is called outside the stream, so that what it throws reaches the caller.
  const calls: (() => void)[] = [];
  let pending = '';
  const afterText = (call: () => void) => {
    const text = pending;
    pending = '';
    if (text) calls.push(() => listener.text(text));
    calls.push(call);
  };
  parser.on('text', ({ text }) => {
    pending += text;
  });
  parser.on('startTag', ({ tagName, attrs, sourceCodeLocation }) => {
    const attribute = (name: string) => attrs.find((each) => each.name === name)?.value;
    const line = sourceCodeLocation?.startLine ?? 1;
    afterText(() => listener.open({ name: tagName, line, attribute }));
  });
  parser.on('endTag', ({ tagName }) => afterText(() => listener.close(tagName)));
  for await (const text of refusingNul(pageText(input), input)) {
    await new Promise((resolve) => parser.write(text, resolve));
    for (const call of calls.splice(0)) call();
    input.context.monitor.throwIfStopped();
  }
  await finished(parser.end(), { readable: false });
  for (const call of calls) call();
}

/** A broken copy can leave a run of NUL bytes. The parser would skip it, and the rows it replaced. */
async function* refusingNul(texts: AsyncIterable<string>, input: Input): AsyncGenerator<string> {
  let line = 1;
  for await (const text of texts) {
    const nul = text.indexOf('\0');
    line += (nul < 0 ? text : text.slice(0, nul)).split('\n').length - 1;
    if (nul >= 0)
      input.options.reject(
        `${input.name}:${line}`,
        say`the file holds NUL bytes, so it is damaged or is no web page.`,
        say`Download or export it again.`,
      );
    yield text;
  }
}

/** What is not UTF-8 or UTF-16 is in the source's encoding, or else in the one that the page declares. */
async function* pageText(input: Input): AsyncGenerator<string> {
  try {
    const declared = input.options.get('encoding') ? undefined : await declaredEncoding(input.path);
    if (declared) {
      const decoding = new TextDecoding(declared);
      for await (const chunk of readBytes(input.path)) yield decoding.write(chunk);
      return yield decoding.end();
    }
  } catch (error) {
    const { wording, hintWording } = fileError(`read ${input.name}`, error);
    input.options.fail(wording, hintWording);
  }
  yield* textOf(input);
}

const DECLARATION = /<(?:meta\b[^>]{0,200}charset|\?xml\b[^>]{0,200}encoding)\s*=\s*["']?([\w-]+)/i;

async function declaredEncoding(path: string): Promise<string | undefined> {
  for await (const start of readBytes(path)) {
    const label = DECLARATION.exec(start.toString('latin1'))?.[1] ?? '';
    // Browsers read these as Windows-1252, and pages rely on it.
    if (/^(iso-?8859-1|latin-?1)$/i.test(label)) return 'windows-1252';
    return /^(utf|unicode|(us-)?ascii|$)/i.test(label) || !isKnownEncoding(label)
      ? undefined
      : label;
  }
  return undefined;
}
