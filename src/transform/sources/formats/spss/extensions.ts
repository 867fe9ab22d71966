import { Cursor } from './cursor.js';
import { type Dictionary, damagedDictionary, SLOT, type Variable } from './dictionary.js';

const SUBTYPE = {
  machine: 3,
  longNames: 13,
  longTexts: 14,
  encoding: 20,
  textLabels: 21,
  textMissing: 22,
};

/** A text longer than this is stored as several variables, each of this width but the last. */
export const SEGMENT_WIDTH = 255;
/** The number of those variables is worked out as if each held only this much. */
const SEGMENT_SHARE = 252;

const CODE_PAGE_POSITION = 28;

export function declaredEncoding({ extensions, order }: Dictionary): string | undefined {
  const name = extensions.get(SUBTYPE.encoding)?.toString('latin1');
  if (name) return name;
  const machine = extensions.get(SUBTYPE.machine);
  const page = machine ? order.int32(machine, CODE_PAGE_POSITION) : 0;
  if (page === 65001) return 'utf-8';
  if (page > 28590 && page <= 28606) return `iso-8859-${page - 28590}`;
  // Old versions wrote 2 or 3, for ASCII, whatever the text was.
  return page > 4 ? `cp${page}` : undefined;
}

/** The variables as SPSS shows them, with what the extension records add. */
export function variablesOf(dictionary: Dictionary): Variable[] {
  const names = pairsOf(dictionary, SUBTYPE.longNames);
  const variables = withLongTexts(dictionary).map((variable) => ({
    ...variable,
    name: names.get(variable.name) ?? variable.name,
  }));
  for (const [variable, cursor] of entriesOf(dictionary, SUBTYPE.textLabels, variables)) {
    cursor.take(4);
    variable.labels = cursor.repeated(() => [cursor.counted(), cursor.counted()]);
  }
  for (const [variable, cursor] of entriesOf(dictionary, SUBTYPE.textMissing, variables))
    variable.missingValues = readMissingTexts(cursor, dictionary);
  return variables;
}

function withLongTexts(dictionary: Dictionary): Variable[] {
  const widths = pairsOf(dictionary, SUBTYPE.longTexts);
  const joined: Variable[] = [];
  let segmentsLeft = 0;
  for (const variable of dictionary.variables) {
    if (segmentsLeft > 0) {
      if (variable.width === 0) throw damagedDictionary();
      segmentsLeft--;
      continue;
    }
    const width = variable.width && Number(widths.get(variable.name) ?? variable.width);
    if (!Number.isInteger(width)) throw damagedDictionary();
    if (width > SEGMENT_WIDTH) segmentsLeft = Math.ceil(width / SEGMENT_SHARE) - 1;
    joined.push({ ...variable, width });
  }
  if (segmentsLeft > 0) throw damagedDictionary();
  return joined;
}

/** A record of the form `SHORT=value`, with tabs between the pairs. */
function pairsOf({ extensions }: Dictionary, subtype: number): Map<string, string> {
  const text = extensions.get(subtype)?.toString('latin1') ?? '';
  const pairs = text.matchAll(/([^\t\0=]+)=([^\t\0]+)/g);
  return new Map(Array.from(pairs, ([, name = '', value = '']) => [name, value]));
}

/** Gives each variable that a record names, with the cursor from which to take what it says. */
function* entriesOf(
  { extensions, order }: Dictionary,
  subtype: number,
  variables: Variable[],
): Generator<[Variable, Cursor]> {
  const cursor = new Cursor([extensions.get(subtype) ?? Buffer.alloc(0)].values(), order);
  while (!cursor.isAtEnd) {
    const wanted = cursor.counted().toString('latin1').toUpperCase();
    const variable = variables.find(({ name }) => name.toUpperCase() === wanted);
    if (!variable) throw damagedDictionary();
    yield [variable, cursor];
  }
}

function readMissingTexts(cursor: Cursor, { order }: Dictionary): Buffer[] {
  const count = cursor.take(1).readUInt8();
  if (cursor.int32() !== SLOT) throw damagedDictionary();
  return Array.from({ length: count }, () => {
    const half = cursor.take(4);
    // SPSS gives the length once, and older versions of PSPP before each value.
    return order.int32(half, 0) === SLOT
      ? cursor.take(SLOT)
      : Buffer.concat([half, cursor.take(4)]);
  });
}
