import { readFile } from 'node:fs/promises';
import { strFromU8, unzipSync } from 'fflate';
import { SaxesParser } from 'saxes';

/** A cell of a workbook that is read as empty, though it is not. */
export interface LostCell {
  /** Such as `B3`. */
  address: string;
  line: number;
  /** Such as `#N/A`. Undefined for a formula that was saved without its result. */
  error: string | undefined;
}

type Attributes = Record<string, string>;

const localName = (name: string) => name.slice(name.indexOf(':') + 1);

/** The workbook reader gives these cells as empty ones, so the sheet's XML is read for them. */
export async function lostCellsOf(path: string, sheet: string): Promise<LostCell[]> {
  const bytes = await readFile(path);
  const part = (wanted: string) => {
    const found = unzipSync(bytes, { filter: ({ name }) => name === wanted })[wanted];
    return found ? strFromU8(found) : '';
  };
  const entry = elementsOf(part('xl/workbook.xml'), 'sheet').find(({ name }) => name === sheet);
  const links = elementsOf(part('xl/_rels/workbook.xml.rels'), 'Relationship');
  const target = links.find(({ Id }) => Id === entry?.id)?.Target ?? '';
  const xml = part(target.startsWith('/') ? target.slice(1) : `xl/${target}`);
  return /\st=["']e["']|<(\w+:)?f[\s/>]/.test(xml) ? lostCellsIn(xml) : [];
}

function elementsOf(xml: string, wanted: string): Attributes[] {
  const found: Attributes[] = [];
  const parser = new SaxesParser();
  parser.on('opentag', ({ name, attributes }) => {
    const named = Object.entries(attributes).map(([key, value]) => [localName(key), value]);
    if (localName(name) === wanted) found.push(Object.fromEntries(named));
  });
  parser.write(xml);
  return found;
}

function lostCellsIn(xml: string): LostCell[] {
  const lost: LostCell[] = [];
  const parser = new SaxesParser();
  let [line, text, hasFormula] = [0, '', false];
  let value: string | undefined;
  parser.on('opentag', ({ name, attributes }) => {
    text = '';
    if (localName(name) === 'row') line = Number(attributes.r ?? line + 1);
    if (localName(name) === 'c') [value, hasFormula] = [undefined, false];
  });
  parser.on('text', (piece) => {
    text += piece;
  });
  parser.on('closetag', ({ name, attributes: { r: address = `row ${line}`, t: type } }) => {
    const tag = localName(name);
    if (tag === 'f') hasFormula = true;
    if (tag === 'v' || tag === 'is') value = text;
    if (tag !== 'c') return;
    // Only a formula that gives text can have an empty result.
    const hasResult = type === 'str' || type === 'inlineStr' ? value !== undefined : !!value;
    if (type === 'e' || (hasFormula && !hasResult))
      lost.push({ address, line, error: value || undefined });
  });
  parser.write(xml);
  return lost;
}
