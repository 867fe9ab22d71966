// No well-kept library streams .xlsx and also tells errors and missing results from empty cells:
// SheetJS and read-excel-file hold whole sheets, and ExcelJS has had no release since 2023.
import { posix } from 'node:path';
import { say } from '../../../../text/message.js';
import type { Archive } from './archive.js';
import { kindOfBuiltInFormat, kindOfFormat, type NumberKind } from './numbers.js';
import { damaged, type Receiver, type Sheet } from './sheet.js';
import { type Lookups, SheetListener } from './xlsx-sheet.js';
import { sharedStringsOf } from './xlsx-text.js';
import { attributeOf, elementsOf, parsePart } from './xml-part.js';

interface Link {
  id: string | undefined;
  /** The last word of its URL, which is the same in strict and in transitional files. */
  type: string;
  part: string;
}

/** The part that lists the sheets, if the archive is an Excel workbook. */
export async function mainPartOf(archive: Archive): Promise<string | undefined> {
  const links = archive.has('_rels/.rels') ? await linksOf(archive, '') : [];
  const named = links.find(({ type }) => type === 'officeDocument')?.part ?? '';
  if (/workbook[^/]*$/i.test(named)) return named;
  return ['xl/workbook.xml', 'xl/workbook.bin'].find((part) => archive.has(part));
}

export async function readXlsx(
  archive: Archive,
  main: string,
  receiver: Receiver,
): Promise<Sheet[]> {
  const links = await linksOf(archive, main);
  const lookups = await lookupsOf(archive, main, links);
  const sheets: Sheet[] = [];
  for (const entry of await elementsOf(archive, main, 'sheet')) {
    const [name = '', id] = [entry.name, attributeOf(entry, 'id')];
    const link = links.find((each) => each.id === id);
    // A macro module is listed with no link. Like a chart, it has no position in pandas.
    if (!id || link?.type === 'chartsheet') continue;
    if (!link) throw damaged(say`it lacks the sheet ${name}`);
    const isWanted = receiver.isWanted(name, sheets.length);
    const listener = new SheetListener(lookups, isWanted ? receiver.add : undefined);
    await parsePart(archive, link.part, listener);
    sheets.push({ name, hasData: listener.hasData });
  }
  return sheets;
}

async function linksOf(archive: Archive, part: string): Promise<Link[]> {
  const folder = posix.dirname(part);
  const list = posix.join(folder, '_rels', `${posix.basename(part)}.rels`);
  return (await elementsOf(archive, list, 'Relationship')).map(({ Id, Type, Target = '' }) => ({
    id: Id,
    type: posix.basename(Type ?? ''),
    part: posix.resolve('/', folder, Target.replaceAll('\\', '/')).slice(1),
  }));
}

async function lookupsOf(archive: Archive, main: string, links: Link[]): Promise<Lookups> {
  const partOf = (type: string) =>
    links.find((link) => link.type === type)?.part ??
    [`xl/${type}.xml`].find((part) => archive.has(part));
  const [strings, styles] = [partOf('sharedStrings'), partOf('styles')];
  const settings = await elementsOf(archive, main, 'workbookPr');
  return {
    // Some writers link to shared strings that they neither write nor use.
    strings: strings && archive.has(strings) ? await sharedStringsOf(archive, strings) : [],
    kinds: styles ? await numberKindsOf(archive, styles) : [],
    is1904: settings.some(({ date1904 }) => date1904 === '1' || date1904 === 'true'),
  };
}

async function numberKindsOf(archive: Archive, part: string): Promise<NumberKind[]> {
  archive.checkRoomFor([part], 4);
  const defined = new Map<number, NumberKind>();
  const formats: number[] = [];
  // Named styles and conditional formats have elements of the same names, in other lists.
  let list = '';
  await parsePart(archive, part, {
    open(name, { numFmtId = 0, formatCode = '' }) {
      if (name === 'numFmts' || name === 'cellXfs') list = name;
      if (name === 'numFmt' && list) defined.set(Number(numFmtId), kindOfFormat(formatCode));
      if (name === 'xf' && list) formats.push(Number(numFmtId));
    },
    close(name) {
      if (name === list) list = '';
    },
  });
  return formats.map((id) => defined.get(id) ?? kindOfBuiltInFormat(id));
}
