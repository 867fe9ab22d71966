import type { Layout, Member } from './layout.js';
import type { Json, JsonObject } from './value.js';

// JSON.parse spends most of its time on property names, which the lines of one file share. So code
// is generated that expects those names, and reads only the values.

/** Where reading stands, and what it has met. */
export interface Cursor {
  at: number;
  /** A number is written in another way than JavaScript would write it, such as `1.50`. */
  hasOddNumber: boolean;
}

/**
 * Reads the object at the cursor, and moves the cursor past it. Undefined unless it is JSON that fits
 * the layout, on one line, with no escape, exponent, long number or repeated name.
 */
export type LayoutReader = (text: string, cursor: Cursor) => JsonObject | undefined;

const SPACE = ' *';
const TEXT = '"([^"\\\\\\x00-\\x1f]*)"';
/** At most 15 characters apart from the sign, all of whose digits a double holds. */
const LITERAL = '(-?(?=[\\d.]{1,15}[ ,}])(?:0|[1-9]\\d*)(?:\\.\\d+)?|true|false|null)';
const AFTER_MEMBER = `${SPACE}(?:,${SPACE}(?=")|(?=\\}))`;

const isFlat = (member: Member): boolean =>
  member.kind === 'scalar' ||
  (member.kind === 'object' && member.layout.members.every(({ kind }) => kind === 'scalar'));

export function readerFor(layout: Layout): LayoutReader {
  const writer = new ReaderWriter();
  writer.pattern = `\\{${SPACE}`;
  for (const member of layout.members) writer.add(member, 'object');
  writer.pattern += '\\}';
  return writer.finish();
}

/** Writes one pattern for each run of flat members, and the code that builds an object from their groups. */
class ReaderWriter {
  pattern = '';
  private groups = 0;
  private statements: string[] = [];
  private readonly code: string[] = [];
  private readonly parts: (RegExp | ((text: string, cursor: Cursor) => Json | undefined))[] = [];

  /** Any member may be absent. `target` is the variable that holds its object. */
  add(member: Member, target: string): void {
    const property = `${target}[${JSON.stringify(member.name)}]`;
    this.pattern += `(?:"${member.name}"${SPACE}:${SPACE}`;
    if (member.kind === 'scalar') this.addScalar(member, property);
    else if (isFlat(member)) this.addFlatObject(member.layout, property);
    else this.addNested(member.kind, member.layout, property);
  }

  finish(): LayoutReader {
    this.endPattern();
    const source = `const [${this.parts.map((_, at) => `part${at}`)}] = parts;
      return (text, cursor) => {
        const object = {};
        let found, inner;
        ${this.code.join('\n')}
        return object;
      }`;
    return new Function('parts', 'literal', source)(this.parts, literal);
  }

  private addScalar({ hasText, hasLiterals }: Member & { kind: 'scalar' }, property: string): void {
    if (hasText) this.ifFound((text) => `${property} = ${text};`);
    if (hasLiterals) this.ifFound((text) => `${property} = literal(${text}, cursor);`);
    const choices = [...(hasText ? [TEXT] : []), ...(hasLiterals ? [LITERAL] : [])];
    this.pattern += `(?:${choices.join('|')})${AFTER_MEMBER})?`;
  }

  private addFlatObject({ members }: Layout, property: string): void {
    this.pattern += `(\\{)${SPACE}`;
    this.ifFound(() => `${property} = inner = {};`);
    for (const member of members) this.add(member, 'inner');
    this.pattern += `\\}${AFTER_MEMBER})?`;
  }

  private addNested(kind: 'object' | 'list', layout: Layout, property: string): void {
    this.pattern += '())?';
    const group = ++this.groups;
    this.endPattern();
    const read = kind === 'list' ? listReader(readerFor(layout)) : readerFor(layout);
    const part = `part${this.parts.push(read) - 1}`;
    const after = `part${this.parts.push(new RegExp(AFTER_MEMBER, 'y')) - 1}`;
    this.code.push(`if (found[${group}] !== undefined) {
      if (!(${property} = ${part}(text, cursor))) return;
      ${after}.lastIndex = cursor.at;
      if (!${after}.test(text)) return;
      cursor.at = ${after}.lastIndex;
    }`);
  }

  private ifFound(statement: (text: string) => string): void {
    const group = `found[${++this.groups}]`;
    this.statements.push(`if (${group} !== undefined) ${statement(group)}`);
  }

  private endPattern(): void {
    const part = `part${this.parts.push(new RegExp(this.pattern, 'y')) - 1}`;
    this.code.push(
      `${part}.lastIndex = cursor.at;`,
      `if (!(found = ${part}.exec(text))) return;`,
      `cursor.at = ${part}.lastIndex;`,
      ...this.statements,
    );
    [this.pattern, this.groups, this.statements] = ['', 0, []];
  }
}

function listReader(readItem: LayoutReader) {
  return (text: string, cursor: Cursor): Json[] | undefined => {
    if (!skipped(text, cursor, 0x5b)) return undefined;
    const items: Json[] = [];
    if (skipped(text, cursor, 0x5d)) return items;
    do {
      const item = readItem(text, cursor);
      if (!item) return undefined;
      items.push(item);
    } while (skipped(text, cursor, 0x2c));
    return skipped(text, cursor, 0x5d) ? items : undefined;
  };
}

/** Moves past this character and the spaces around it, if it comes next. */
function skipped(text: string, cursor: Cursor, character: number): boolean {
  while (text.charCodeAt(cursor.at) === 0x20) cursor.at++;
  if (text.charCodeAt(cursor.at) !== character) return false;
  do cursor.at++;
  while (text.charCodeAt(cursor.at) === 0x20);
  return true;
}

function literal(text: string, cursor: Cursor): Json {
  const first = text.charCodeAt(0);
  if (first > 0x39) return first === 0x6e ? null : first === 0x74;
  let whole = 0;
  for (let at = 0; at < text.length; at++) {
    const digit = text.charCodeAt(at) - 0x30;
    if (digit < 0) return otherNumber(text, cursor);
    whole = whole * 10 + digit;
  }
  return whole;
}

/** A negative number, or one with a fraction. JavaScript writes the smallest with an exponent. */
function otherNumber(text: string, cursor: Cursor): number {
  const number = Number(text);
  cursor.hasOddNumber ||= text.includes('.') && (text.endsWith('0') || Math.abs(number) < 1e-6);
  return number;
}
