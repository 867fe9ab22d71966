import { isAbsolute, relative, resolve } from 'node:path';
import { flag, type Kind, path, whole } from '../../config/kinds.js';
import { DataError, reasonOf, SetupError } from '../../errors.js';
import { RenderError } from '../../jinja/template.js';
import { TemplateError } from '../../jinja/tokens.js';
import { PythonError, type Value } from '../../python/values.js';
import { joined, type Message, safe, say, type Wording } from '../../text/message.js';
import { didYouMean } from '../../text/nearest.js';
import { type Entry, valueIn } from './entry.js';

/** Reads one part of a project. Every error names the file, the line, the node and the operation. */
export class Options {
  private readonly readKeys = new Set<string>();

  constructor(
    readonly entry: Entry,
    /** Such as `$transformations.scores, join`. */
    readonly label: string,
    readonly name = '',
  ) {}

  get place(): string {
    return this.label ? `${this.entry.origin}: ${this.label}` : this.entry.origin;
  }

  /** The node that this is a part of, such as `$transformations.scores`. */
  get nodeId(): string {
    return this.label.replace(/, \w+$/, '');
  }

  get value(): Value {
    return valueIn(this.entry);
  }

  get isMapping(): boolean {
    return this.entry.content instanceof Map;
  }

  labelled(label: string): Options {
    return new Options(this.entry, label, this.name);
  }

  /** Undefined for a key that is absent or empty. */
  get(key: string): Options | undefined {
    this.readKeys.add(key);
    const child = this.mapping().get(key);
    return child && child.content !== null ? new Options(child, this.label, key) : undefined;
  }

  need(key: string): Options {
    return this.get(key) ?? this.fail(say`${safe(key)} is missing.`, safe(this.misspelling(key)));
  }

  /** A mapping's values, each with its key as its name. */
  children(): Options[] {
    return [...this.mapping()].map(([key, child]) => new Options(child, this.label, key));
  }

  /** One item may stand in place of a list. */
  items(): Options[] {
    const { content } = this.entry;
    return Array.isArray(content)
      ? content.map((item) => new Options(item, this.label, this.name))
      : [this];
  }

  text(): string {
    const { content } = this.entry;
    return typeof content === 'string'
      ? content
      : this.fail(
          say`${safe(this.name)} must be text.`,
          say`If it starts with { or [, put it in quotes.`,
        );
  }

  texts(): string[] {
    return this.items().map((item) => item.text());
  }

  as<T>(kind: Kind<T>): T {
    return kind.read({ value: this.text(), origin: this.place }, this.name);
  }

  integer(minimum = 0): number {
    return this.as(whole(minimum));
  }

  isOn(key: string, usually = false): boolean {
    return this.get(key)?.as(flag) ?? usually;
  }

  path(): string {
    // The text is not shown, since a URL may hold a password.
    if (/^\s*\w\w+:\/\//.test(this.text()))
      this.fail(say`${safe(this.name)} must be a path on this machine, and not a URL.`);
    return displayPath(resolve(this.entry.folder, this.as(path)));
  }

  /** The entry of `choices` that this setting names. An unknown name is an error. */
  choice<T>(choices: ReadonlyMap<string, T>): T {
    const names = [...choices.keys()];
    const hint = () => didYouMean(this.text(), names) ?? `Use one of ${names.join(', ')}.`;
    return (
      choices.get(this.text()) ??
      this.fail(say`there is no ${safe(this.name)} named ${safe(this.text())}.`, safe(hint()))
    );
  }

  /** A warning for each key that has not been read with `get` or `need`. */
  unused(alsoKnown: readonly string[] = []): Message[] {
    return this.unread(alsoKnown).map(({ key: { place, name, entry }, guess }) =>
      // Such a word may be a password, as in {password:secret}.
      entry.content === null
        ? say`${safe(place)}: a word with no value has no effect here. Put a space after each colon, and quotes around a value with a comma.`
        : joined([say`${safe(place)}: ${safe(name)} has no effect here.`, guess]),
    );
  }

  /** The keys that have not been read, each with a guess at what was meant. */
  unread(alsoKnown: readonly string[] = []): { key: Options; guess: Wording | undefined }[] {
    const known = [...this.readKeys, ...alsoKnown];
    return this.children()
      .filter(({ name }) => !known.includes(name))
      .map((key) => ({ key, guess: safe(didYouMean(key.name, known)) }));
  }

  fail(message: Wording, hint?: Wording): never {
    throw new SetupError(say`${safe(this.place)}: ${message}`, { hint });
  }

  /** Throws a `DataError`, for a problem in the data. `fail` is for a mistake in the project. */
  reject(origin: string | undefined, message: Wording, hint?: Wording): never {
    throw new DataError(
      say`${safe(this.place)}: ${origin ? say`at ${safe(origin)}, ` : ''}${message}`,
      { hint },
    );
  }

  /**
   * Calls `compile`, and turns a template or Python error into a `SetupError` with its file and
   * line.
   */
  compiling<T>(compile: () => T): T {
    try {
      return compile();
    } catch (error) {
      if (error instanceof RenderError)
        throw new SetupError(say`${safe(error.place)}: ${safe(this.label)}: ${reasonOf(error)}.`);
      if (error instanceof PythonError || error instanceof TemplateError)
        this.fail(say`${reasonOf(error)}.`);
      throw error;
    }
  }

  /**
   * Rethrows a template or Python error as a `DataError` that names the setting and the source row.
   */
  rethrow(error: unknown, origin: string, hint?: Wording): never {
    if (error instanceof RenderError)
      throw new DataError(
        say`${safe(error.place)}: ${safe(this.label)}: at ${safe(origin)}, ${reasonOf(error)}.`,
        { hint },
      );
    if (error instanceof PythonError) this.reject(origin, say`${reasonOf(error)}.`);
    throw error;
  }

  private mapping(): Map<string, Entry> {
    const { content } = this.entry;
    if (content === null) return new Map();
    return content instanceof Map
      ? content
      : this.fail(say`${safe(this.name || 'this')} must be a mapping of names to values.`);
  }

  private misspelling(key: string): string | undefined {
    const written = [...this.mapping().keys()].find(
      (name) => name !== key && !this.readKeys.has(name) && didYouMean(name, [key]),
    );
    return written && `Is ${written} meant to be ${key}?`;
  }
}

export function isInside(folder: string, file: string): boolean {
  const relativePath = relative(folder, file);
  return !/^\.\.($|[/\\])/.test(relativePath) && !isAbsolute(relativePath);
}

/** A path for messages: relative if it is inside the working folder, and otherwise unchanged. */
export function displayPath(file: string): string {
  return isInside('.', file) ? relative('.', file) || '.' : file;
}
