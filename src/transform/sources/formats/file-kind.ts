import { safe, say } from '../../../text/message.js';
import type { Input } from '../input.js';

const SIGNS: [start: RegExp, kind: string, type: string | undefined][] = [
  [/^\s*<(!doctype html|html)\b/i, 'a web page', 'html'],
  [/^\s*<(\?xml|\w+[\s>].*<\/\w+>)/is, 'XML', 'xml'],
  [/^\s*(\[\s*)?\{\s*"[^"]*"\s*:/, 'JSON', 'json'],
  [/^%PDF-/, 'a PDF', undefined],
];

/** Reports a text file that starts like another kind than a table. */
export function checkFileKind(start: string, input: Input): void {
  const [, kind, type] = SIGNS.find(([sign]) => sign.test(start.slice(0, 2000))) ?? [];
  if (kind) reportWrongLayout(kind, type, input);
}

/** `type` is the source type that reads this `kind` of file, if there is one. */
export function reportWrongLayout(
  kind: string,
  type: string | undefined,
  { name, options, context }: Input,
): void {
  const hint = type
    ? say`If it is, set the source's type to ${safe(type)}.`
    : say`Export or download it again.`;
  const summary = say`The file looks like ${safe(kind)}, and is not read as that`;
  context.findings.ofStep(options, { rule: 'wrong-layout', summary, hint }, `${name}:1`);
}
