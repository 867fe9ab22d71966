import { type Message, say } from '../../../text/message.js';

export interface BinaryKind {
  kind: Message;
  hint: Message;
}

const ZIP = 'PK\x03\x04';

/** The first that fits counts. `inside` tells one kind of ZIP archive from another. */
const KINDS: (BinaryKind & { magic: string; inside?: RegExp })[] = [
  {
    magic: ZIP,
    inside: /opendocument\.spreadsheet/,
    kind: say`an OpenDocument spreadsheet`,
    hint: say`Save it as CSV, or as .xlsx and set the source's type to excel.`,
  },
  {
    magic: ZIP,
    inside: /xl\/(workbook|worksheets|_rels|styles|theme|sharedStrings)/,
    kind: say`an Excel workbook`,
    hint: say`Set the source's type to excel.`,
  },
  {
    magic: ZIP,
    kind: say`a ZIP archive`,
    hint: say`Unpack it, and name the file inside. If it is a workbook, set the source's type to excel.`,
  },
  {
    magic: '\xd0\xcf\x11\xe0',
    kind: say`an .xls workbook or one with a password`,
    hint: say`Save it as .xlsx without a password, and set the source's type to excel.`,
  },
  { magic: 'PAR1\x15', kind: say`a Parquet file`, hint: say`Set the source's type to parquet.` },
  {
    magic: 'SQLite format 3\0',
    kind: say`a SQLite database`,
    hint: say`Give the source a connection and a query in place of file.`,
  },
];

/** What a file that starts with these bytes is, if it is known not to be text. */
export function binaryKindOf(start: Buffer): BinaryKind | undefined {
  const text = start.toString('latin1');
  return KINDS.find(({ magic, inside }) => text.startsWith(magic) && (inside?.test(text) ?? true));
}
