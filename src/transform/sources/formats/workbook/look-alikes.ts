import { decodeText } from '../../../../text/encoding.js';
import { type Message, safe, say } from '../../../../text/message.js';
import { type BinaryKind, binaryKindOf } from '../binary-kind.js';
import { WorkbookError } from './sheet.js';

const setType = (type: string) => say`Set the source's type to ${safe(type)}.`;
const SAVE_AGAIN = say`Open it in a spreadsheet program, and save it as .xlsx.`;

/** Excel opens most of these under the name .xls, so vendors export them so. The first that fits counts. */
const SIGNS: [sign: RegExp, kind: Message, hint: Message][] = [
  [/^\s*$/, say`an empty file`, say`Export it again.`],
  // biome-ignore lint/suspicious/noControlCharactersInRegex: they are what tells binary from text
  [/[\x00-\x08]|^%PDF-/, say`another kind of binary file`, say`Export it again.`],
  [/^\s*MIME-Version:/i, say`a web archive (MHTML)`, SAVE_AGAIN],
  [/^\s*<.*<(\w+:)?Workbook\b/s, say`an XML Spreadsheet 2003`, SAVE_AGAIN],
  [/^\s*<.*<office:document\b/s, say`a flat OpenDocument file`, SAVE_AGAIN],
  [/^\s*(<.*)?<(!doctype html|html|table|meta|style|div)\b/is, say`a web page`, setType('html')],
  [/^\s*</, say`XML`, setType('xml')],
  [/^\s*[[{]/, say`JSON`, setType('json')],
  [/\t/, say`tab-separated text`, setType('tsv')],
  [/^/, say`CSV or other text`, setType('csv')],
];

const ZIP = { kind: say`a ZIP archive of other files`, hint: say`Name the workbook inside it.` };
const GZIP = { kind: say`a gzipped file`, hint: say`Unpack it first.` };

/** Says what a file that starts with these bytes is instead. */
export function notAWorkbook(start: Buffer): WorkbookError {
  const { kind, hint } = kindOf(start);
  return new WorkbookError(
    say`is not an .xlsx workbook, nor an .xls or .ods one. It looks like ${kind}`,
    hint,
  );
}

function kindOf(start: Buffer): BinaryKind {
  const magic = start.toString('latin1', 0, 4);
  if (magic === 'PK\x03\x04') return ZIP;
  if (magic.startsWith('\x1f\x8b')) return GZIP;
  const text = decodeText(start);
  const [, kind = say`text`, hint = SAVE_AGAIN] = SIGNS.find(([sign]) => sign.test(text)) ?? [];
  return binaryKindOf(start) ?? { kind, hint };
}
