import { SetupError } from '../../errors.js';
import { joined, type Message, orRedacted, safe, say, type Wording } from '../../text/message.js';
import { didYouMean } from '../../text/nearest.js';
import { plural } from '../../text/words.js';
import type { Entry } from '../project/entry.js';
import type { Options } from '../project/options.js';

const MOST_LISTED = 20;
/** Under these keys a project holds data values, not column names. */
const VALUE_KEYS = ['mapping', 'lookup', 'match', 'value', 'default', 'function'];
/** Matches a number, a date or an e-mail address. */
export const LIKE_A_VALUE = /^[\d\s.,:/+-]+$|@/;

export const loosely = (name: string) => name.toLowerCase().replace(/[^\p{L}\d]/gu, '');

/** Whether two names differ in nothing but letter case, spaces and punctuation. */
export const isRespelling = (a: string, b: string) =>
  loosely(a) !== '' && loosely(a) === loosely(b);

/**
 * The error for an unknown column. `ColumnNames.explain` adds the hint, since it knows which names
 * are safe to list.
 */
export class MissingColumn extends SetupError {
  columns: readonly string[] = [];
  wanted = '';
}

export function missingColumn(
  { place }: Options,
  wanted: string,
  columns: readonly string[],
): MissingColumn {
  const message = say`${safe(place)}: there is no column named ${safe(wanted)}.`;
  return Object.assign(new MissingColumn(message), { columns, wanted });
}

/**
 * Names columns in messages without leaking data: if a file lacks its header, its column names are
 * a student's values.
 */
export class ColumnNames {
  private readonly inProject: Set<string>;
  /** A file whose first row may be no header. */
  private suspectHeaderFile: string | undefined;

  private looseNames: Set<string> | undefined;

  constructor(
    project: Entry,
    private readonly templateWords: ReadonlySet<string>,
  ) {
    this.inProject = new Set(namesIn(project));
  }

  /**
   * A first row is trusted as a header if the project uses one of its names, and none looks like a
   * value.
   */
  noteHeader(file: string, names: readonly string[]): void {
    const isUsed = names.some((name) => this.inProject.has(name));
    if (!isUsed || names.some((name) => LIKE_A_VALUE.test(name))) this.suspectHeaderFile ??= file;
  }

  /**
   * A column's name for a message. `--redact` shows it only if the project also has it, which
   * proves that it is not data.
   */
  one(name: string): Wording {
    return this.inProject.has(name) ? safe(name) : name;
  }

  isInProject(name: string): boolean {
    return this.inProject.has(name);
  }

  /** Whether the project or a template has this name, whatever its letter case and punctuation. */
  isUsed(name: string): boolean {
    this.looseNames ??= new Set([...this.inProject, ...this.templateWords].map(loosely));
    return !LIKE_A_VALUE.test(name) && loosely(name) !== '' && this.looseNames.has(loosely(name));
  }

  list(columns: readonly string[]): Message {
    const listed = columns
      .filter((name) => !this.suspectHeaderFile || this.inProject.has(name))
      .slice(0, MOST_LISTED);
    const rest = columns.length - listed.length;
    const names = joined(
      listed.map((name) => this.one(name)),
      ', ',
    );
    if (rest === 0) return names;
    return listed.length > 0 ? say`${names} and ${safe(rest)} more` : say`that the others have`;
  }

  /** The hint for a `wanted` name that is not among `columns`. */
  hint(wanted: string, columns: readonly string[]): Message {
    const found = this.suspectHeaderFile
      ? say`There are ${safe(plural(columns.length, 'column'))}, and the first row of ${safe(this.suspectHeaderFile)} may be no header. If so, set header_rows: 0 and columns. \`lightbeam transform inspect\` shows them.`
      : say`The columns are ${this.list(columns)}.`;
    const guess = didYouMean(wanted, columns);
    return guess ? orRedacted(guess, say`One has a similar name. ${found}`) : found;
  }

  explain(error: unknown): unknown {
    if (!(error instanceof MissingColumn)) return error;
    return new SetupError(error.wording, { hint: this.hint(error.wanted, error.columns) });
  }
}

/** Every key and text of a project, and the words within them, as in a query or a template. */
export function namesIn({ key, content }: Entry, withWords = true): string[] {
  if (VALUE_KEYS.includes(String(key))) return [];
  if (typeof content === 'string') {
    if (!withWords) return [content];
    const words = content.replace(/'[^']*'|"[^"]*"/g, '').match(/[a-z_]\w+/gi) ?? [];
    return [content, ...words].filter((name) => name !== '' && !LIKE_A_VALUE.test(name));
  }
  const keys = content instanceof Map && withWords ? [...content.keys()] : [];
  return [...keys, ...[...(content?.values() ?? [])].flatMap((child) => namesIn(child, withWords))];
}
