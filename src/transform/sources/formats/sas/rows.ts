import { safe, say } from '../../../../text/message.js';
import { type BinaryFile, damaged, FormatError } from '../binary-file.js';
import type { Header } from './header.js';
import { isDescription, type Layout } from './layout.js';
import { Page, STORAGE, type Subheader } from './page.js';

/** The bytes of each row that is not deleted. */
export function* rowsOf(file: BinaryFile, header: Header, layout: Layout): Generator<Buffer> {
  let count = 0;
  for (let index = layout.firstRowPage; index < header.pageCount; index++) {
    const page = new Page(file, header, index);
    // Elsewhere, what looks like a description is a row that happens to start like one.
    const hasDescriptions = index === layout.firstRowPage || page.isAmendment;
    for (const subheader of page.subheaders()) {
      if (hasDescriptions && isDescription(subheader, header)) continue;
      const row = subheader.mayBeRow ? rowIn(subheader, layout) : undefined;
      if (!row) continue;
      count++;
      yield row;
    }
    for (const row of page.rows(layout.rowLength)) {
      count++;
      yield row;
    }
  }
  const declared = layout.rowCount - layout.deletedCount;
  if (count !== declared)
    throw new FormatError(say`it declares ${safe(declared)} rows and has ${safe(count)}`);
}

function rowIn({ bytes, storage }: Subheader, { expand, rowLength }: Layout): Buffer | undefined {
  if (!expand || storage === STORAGE.deleted) return undefined;
  if (storage !== STORAGE.plain && storage !== STORAGE.compressed)
    throw new FormatError(
      say`a row is stored in an unknown way, as happens when rows are changed in place`,
      say`Write a new copy in SAS: data new; set old; run;`,
    );
  const row = storage === STORAGE.plain ? bytes : expand(bytes, rowLength);
  if (row.length !== rowLength) throw damaged(say`a row`);
  return row;
}
