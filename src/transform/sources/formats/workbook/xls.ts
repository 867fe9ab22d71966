import { readFile } from 'node:fs/promises';
import type { CellObject, WorkBook } from '@e965/xlsx';
import { reasonOf } from '../../../../errors.js';
import { table } from '../../../../python/values.js';
import { say } from '../../../../text/message.js';
import { loadDriver } from '../../drivers.js';
import type { Input } from '../../input.js';
import type { Archive } from './archive.js';
import { isCompoundFile, streamsOf } from './compound-file.js';
import { formattedNumber, kindOfFormat } from './numbers.js';
import { checkRoom } from './room.js';
import {
  type Cell,
  damaged,
  hasPassword,
  LostCell,
  type Receiver,
  type Sheet,
  WorkbookError,
  WorkbookRow,
} from './sheet.js';
import { checkRecords } from './xls-records.js';

type SheetJs = typeof import('@e965/xlsx');

/** The memory that SheetJS takes for each byte of a sheet's records. */
const XLS_COST = 60;
const XLSB_COST = 10;

const ERRORS = table({
  0: '#NULL!',
  7: '#DIV/0!',
  15: '#VALUE!',
  23: '#REF!',
  29: '#NAME?',
  36: '#NUM!',
  42: '#N/A',
});

/** Excel's binary formats are left to SheetJS, which reads a whole workbook into memory. */
function loadSheetJs({ options }: Input): Promise<SheetJs> {
  return loadDriver('@e965/xlsx', options, async () => {
    const sheetJs = await import('@e965/xlsx');
    // Before Excel 97, text is in a code page.
    sheetJs.set_cptable(await import('@e965/xlsx/dist/cpexcel.full.mjs'));
    return sheetJs;
  });
}

export async function readXls(input: Input, receiver: Receiver): Promise<Sheet[]> {
  const bytes = await readFile(input.path);
  const records = isCompoundFile(bytes) ? recordsIn(bytes) : bytes;
  checkRecords(records);
  checkRoom(records.length * XLS_COST);
  return sheetsOf(parsed(records, await loadSheetJs(input)), receiver);
}

export async function readXlsb(
  archive: Archive,
  input: Input,
  receiver: Receiver,
): Promise<Sheet[]> {
  const sheetJs = await loadSheetJs(input);
  archive.checkRoomFor(archive.parts, XLSB_COST);
  // SheetJS does not look at checksums. Reading a part to its end does.
  for (const part of archive.parts) for await (const _ of archive.bytesOf(part));
  return sheetsOf(parsed(await readFile(input.path), sheetJs), receiver);
}

function recordsIn(file: Buffer): Buffer {
  const streams = streamsOf(file);
  // An .xlsx file with a password is stored in the same container as an .xls file.
  if (streams.has('encryptedpackage')) throw hasPassword();
  const read = streams.get('workbook') ?? streams.get('book');
  if (read) return read();
  throw new WorkbookError(
    say`holds no workbook: it is damaged, or another kind of Office file`,
    say`Download or export it again.`,
  );
}

function parsed(bytes: Buffer, sheetJs: SheetJs): WorkBook {
  const unneeded = { cellFormula: false, cellHTML: false, cellText: false };
  try {
    return sheetJs.read(bytes, { dense: true, cellNF: true, ...unneeded });
  } catch (error) {
    throw damaged(reasonOf(error));
  }
}

function sheetsOf(book: WorkBook, receiver: Receiver): Sheet[] {
  const is1904 = !!book.Workbook?.WBProps?.date1904;
  const names = book.SheetNames.filter((name) => book.Sheets[name]?.['!type'] !== 'chart');
  return names.map((name, position) => {
    const sheet = book.Sheets[name];
    // SheetJS leaves out a sheet that it cannot parse.
    if (!sheet) throw damaged(say`the sheet ${name} cannot be read`);
    const rows: (CellObject[] | undefined)[] = sheet['!data'] ?? [];
    const isWanted = receiver.isWanted(name, position);
    let hasData = false;
    for (const [at, cells] of rows.entries()) {
      const row = new WorkbookRow(at + 1);
      cells?.forEach((cell, column) => {
        row.set(column, contentOf(cell, is1904));
      });
      hasData ||= row.hasData;
      if (isWanted) receiver.add(row);
    }
    return { name, hasData };
  });
}

function contentOf({ t: type, v: value, z: format }: CellObject, is1904: boolean): Cell {
  if (type === 'e') return new LostCell(ERRORS.get(String(value)) ?? '#ERROR');
  if (typeof value === 'number')
    return formattedNumber(value, kindOfFormat(String(format ?? '')), is1904);
  return typeof value === 'boolean' ? value : String(value ?? '');
}
