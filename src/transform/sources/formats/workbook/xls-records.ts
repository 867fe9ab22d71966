import { say } from '../../../../text/message.js';
import { damaged, hasPassword } from './sheet.js';

/** The record that starts the workbook and each sheet has one id for each version of Excel. */
const STARTS = [0x0009, 0x0209, 0x0409, 0x0809];
const END = 0x000a;
const PASSWORD = 0x002f;
const SHEET_ENTRY = 0x0085;
const HEAD_BYTES = 4;

/** Excel 2 to 4, and programs that imitate them, write records with no container around them. */
export function isBareRecords(start: Buffer): boolean {
  return start.length > HEAD_BYTES && STARTS.includes(start.readUInt16LE()) && start[3] === 0;
}

/** SheetJS returns the rows it has when the records break off, so every sheet's end is looked for. */
export function checkRecords(bytes: Buffer): void {
  if (!isBareRecords(bytes)) throw damaged(say`its start is missing`);
  let [open, ended, listed] = [0, 0, 0];
  for (let at = 0; at + HEAD_BYTES <= bytes.length; at += HEAD_BYTES + bytes.readUInt16LE(at + 2)) {
    const id = bytes.readUInt16LE(at);
    if (id === PASSWORD) throw hasPassword();
    if (id === 0 && open > 0) throw damaged(say`part of it is blank`);
    if (id === SHEET_ENTRY) listed++;
    if (STARTS.includes(id)) open++;
    if (id === END && --open === 0 && ++ended > listed) return;
  }
  throw damaged(say`a sheet has no end`);
}
