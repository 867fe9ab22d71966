import { say } from '../../../../text/message.js';
import type { Table } from '../../../engine/table.js';
import type { Input } from '../../input.js';
import { binaryTable } from '../binary-table.js';
import { chosenEncodings, likelyEncodings, textDecoder } from '../stored-text.js';
import { casesOf } from './cases.js';
import { cellReader } from './cells.js';
import { type Dictionary, readDictionary } from './dictionary.js';
import { declaredEncoding, variablesOf } from './extensions.js';

/**
 * Reads .sav and .zsav. There is no library for it: sav-reader refuses .zsav, fails on small files
 * and breaks letters that lie across two 8-byte slots.
 */
export function readSpss(input: Input): Promise<Table> {
  return binaryTable(input, say`SPSS`, (opened) => {
    const dictionary = readDictionary(opened);
    const decode = textDecoder(input, encodingsOf(dictionary, input));
    const variables = variablesOf(dictionary);
    const columns = variables.map(({ name }) => decode(Buffer.from(name, 'latin1')));
    const readers = variables.map((variable, at) =>
      cellReader(variable, columns[at] ?? '', dictionary.order, decode),
    );
    return {
      columns,
      *rows(file) {
        for (const bytes of casesOf(file, dictionary)) yield readers.map((read) => read(bytes));
      },
    };
  });
}

/** pandas ignores the source's encoding here, so it must not spoil a file that is right. */
function encodingsOf(dictionary: Dictionary, input: Input): string[] {
  const [declared, chosen] = [declaredEncoding(dictionary), chosenEncodings(input)];
  return [...(declared ? likelyEncodings(declared) : []), ...chosen];
}
