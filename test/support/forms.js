import iconv from 'iconv-lite';

const lines = (records, indent) => records.map((record) => JSON.stringify(record, null, indent));

/** The ways in which people save the same records. */
export const LAYOUTS = {
  'JSON lines': (records) => `${lines(records).join('\n')}\n`,
  'no final newline': (records) => lines(records).join('\n'),
  'blank lines': (records) => `\n${lines(records).join('  \n \n\n')}\n\n`,
  'one array': (records) => JSON.stringify(records),
  'an indented array': (records) => JSON.stringify(records, null, 2),
  'indented objects': (records) => lines(records, '\t').join('\n'),
  'objects run together': (records) => lines(records).join(''),
};

export const LINE_ENDS = { LF: '\n', CRLF: '\r\n', CR: '\r' };

export const ENCODINGS = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-8 with marks': (text) => Buffer.from(`\ufeff${text.replace(/([\r\n])\{/g, '$1\ufeff{')}`),
  'UTF-16LE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'UTF-16LE without a mark': (text) => Buffer.from(text, 'utf16le'),
  'UTF-16BE without a mark': (text) => Buffer.from(text, 'utf16le').swap16(),
  'Windows-1252': (text) => iconv.encode(text, 'windows-1252'),
};
