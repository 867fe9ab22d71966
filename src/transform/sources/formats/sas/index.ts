import { say } from '../../../../text/message.js';
import type { Table } from '../../../engine/table.js';
import type { Input } from '../../input.js';
import { binaryTable } from '../binary-table.js';
import { chosenEncodings, likelyEncodings, textDecoder } from '../stored-text.js';
import { cellReader } from './cells.js';
import { encodingOf } from './encodings.js';
import { readHeader } from './header.js';
import { readLayout } from './layout.js';
import { rowsOf } from './rows.js';

/**
 * Reads .sas7bdat, one page at a time. There is no library for it: the package sas7bdat does not
 * load without a native add-on that must be compiled.
 */
export function readSas(input: Input): Promise<Table> {
  return binaryTable(input, say`SAS`, (opened) => {
    const header = readHeader(opened);
    const layout = readLayout(opened, header);
    const decode = textDecoder(input, encodingsOf(header.encoding, input));
    const columns = layout.columns.map(({ name }) => decode(name));
    const readers = layout.columns.map((column, at) =>
      cellReader(column, columns[at] ?? '', header.order, decode),
    );
    return {
      columns,
      *rows(file) {
        for (const bytes of rowsOf(file, header, layout)) yield readers.map((read) => read(bytes));
      },
    };
  });
}

/** As in pandas, the source's encoding overrules the file's. */
function encodingsOf(code: number, input: Input): string[] {
  const [declared, chosen] = [encodingOf(code), chosenEncodings(input)];
  return declared && chosen.length === 0 ? likelyEncodings(declared) : chosen;
}
