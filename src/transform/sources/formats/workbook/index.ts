import { open, stat } from 'node:fs/promises';
import { fileError } from '../../../../errors.js';
import { safe, say } from '../../../../text/message.js';
import type { Input } from '../../input.js';
import { Archive } from './archive.js';
import { isCompoundFile } from './compound-file.js';
import { notAWorkbook } from './look-alikes.js';
import { MANIFEST, readOds } from './ods.js';
import { type Receiver, type Sheet, WorkbookError } from './sheet.js';
import { readXls, readXlsb } from './xls.js';
import { isBareRecords } from './xls-records.js';
import { mainPartOf, readXlsx } from './xlsx.js';

const START_BYTES = 4096;

/** Gives `receiver` the rows of the sheet that it wants, and lists all sheets. */
export async function readWorkbook(input: Input, receiver: Receiver): Promise<Sheet[]> {
  try {
    return await readByContent(input, receiver);
  } catch (error) {
    if (!(error instanceof WorkbookError)) throw error;
    const { name, options } = input;
    return error.line === undefined
      ? options.reject(undefined, say`${safe(name)} ${error.wording}.`, error.fix)
      : options.reject(`${name}:${error.line}`, say`the workbook ${error.wording}.`, error.fix);
  }
}

/** Extensions are often wrong, so as in pandas the content tells the kind. */
async function readByContent(input: Input, receiver: Receiver): Promise<Sheet[]> {
  const start = await startOf(input);
  if (isCompoundFile(start) || isBareRecords(start)) return readXls(input, receiver);
  if (start.toString('latin1', 0, 4) !== 'PK\x03\x04') throw notAWorkbook(start);
  const archive = await Archive.open(input);
  try {
    const main = await mainPartOf(archive);
    if (main?.endsWith('.bin')) return await readXlsb(archive, input, receiver);
    if (main) return await readXlsx(archive, main, receiver);
    if (archive.has('content.xml') || archive.has(MANIFEST))
      return await readOds(archive, receiver);
    throw notAWorkbook(start);
  } finally {
    archive.close();
  }
}

async function startOf({ path, name, options }: Input): Promise<Buffer> {
  try {
    if (!(await stat(path)).isFile()) throw new Error('it is not a regular file');
    const file = await open(path);
    const reading = file.read(Buffer.alloc(START_BYTES));
    const { buffer, bytesRead } = await reading.finally(() => file.close());
    return buffer.subarray(0, bytesRead);
  } catch (error) {
    const { wording, hintWording } = fileError(`read ${name}`, error);
    return options.fail(wording, hintWording);
  }
}
