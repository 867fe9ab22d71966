import { type Message, say } from '../../../text/message.js';
import { CONVERSIONS } from './conversions.js';

export interface BinaryKind {
  kind: Message;
  hint: Message;
}

const ZIP = 'PK\x03\x04';
export const SAS_MAGIC = `${'\0'.repeat(12)}\xc2\xea\x81\x60\xb3\x14\x11\xcf`;

/** The first that fits counts. `inside` tells one kind of ZIP archive from another. */
const KINDS: (BinaryKind & { magic: string; inside?: RegExp })[] = [
  {
    magic: ZIP,
    inside: /opendocument\.spreadsheet/,
    kind: say`an OpenDocument spreadsheet`,
    hint: say`Set the source's type to excel.`,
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
    hint: say`Set the source's type to excel, and remove any password.`,
  },
  { magic: 'PAR1\x15', kind: say`a Parquet file`, hint: say`Set the source's type to parquet.` },
  { magic: 'ARROW1\0\0', kind: say`a Feather file`, hint: say`Set the source's type to feather.` },
  {
    magic: 'FEA1',
    inside: /\0/,
    kind: say`a Feather file of version 1`,
    hint: CONVERSIONS.oldFeather,
  },
  { magic: '\xff\xff\xff\xff', kind: say`an Arrow stream`, hint: CONVERSIONS.arrowStream },
  { magic: '$FL2@(#)', kind: say`an SPSS file`, hint: say`Set the source's type to spss.` },
  { magic: '$FL3@(#)', kind: say`an SPSS file`, hint: say`Set the source's type to spss.` },
  { magic: SAS_MAGIC, kind: say`a SAS data set`, hint: say`Set the source's type to sas.` },
  {
    magic: 'HEADER RECORD*******LIB',
    kind: say`a SAS transport file`,
    hint: CONVERSIONS.sasTransport,
  },
  { magic: '<stata_dta>', kind: say`a Stata file`, hint: CONVERSIONS.stata },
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
