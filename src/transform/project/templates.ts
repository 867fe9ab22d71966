import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { tryTo } from '../../errors.js';
import { Template } from '../../jinja/template.js';
import { PythonError } from '../../python/values.js';
import { decodeText } from '../../text/encoding.js';
import { say } from '../../text/message.js';
import { displayPath, isInside, type Options } from './options.js';

export function readText(file: string): string {
  return decodeText(tryTo(`read ${file}`, () => readFileSync(file)));
}

export function hasJinja(text: string): boolean {
  return ['{{ }}', '{% %}', '{# #}'].some((pair) =>
    pair.split(' ').every((mark) => text.includes(mark)),
  );
}

/** Finds the line of a position, quickly for many positions. */
export function lineFinder(text: string): (at: number) => number {
  const starts = [0, ...Array.from(text.matchAll(/\n/g), ({ index }) => index + 1)];
  return (at) => lastAtOrBefore(starts, at) + 1;
}

export function lastAtOrBefore(ascending: number[], limit: number): number {
  let [low, high] = [0, ascending.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if ((ascending[middle] ?? 0) <= limit) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** Turns a project's text into templates, with its parameters and macros. */
export class Templates {
  /** The project's macro definitions, which are prepended to every template. */
  macros = '';
  /** The words of the template files, among which are the columns that they use. */
  readonly words = new Set<string>();
  /** The placeholders, such as `${YEAR}`, that nothing gave a value. */
  readonly unset = new Set<string>();
  /** The parameters that have been filled in. */
  readonly used = new Map<string, string>();
  private readonly included = new Map<string, Template>();

  constructor(readonly params: Map<string, string>) {}

  /**
   * Fills in `$NAME` and `${NAME}`. As in earthmover, the environment wins over a parameter, and an
   * unknown name stays as it is.
   */
  substitute(text: string): string {
    return text.replace(/\$(?:\$|([a-z_]\w*)|\{([a-z_]\w*)\})/gi, (whole, bare, braced) => {
      const name: string | undefined = bare ?? braced;
      if (!name) return '$';
      const value = Object.hasOwn(process.env, name) ? process.env[name] : this.params.get(name);
      // A bare name in lower case is a node, as in `$sources.roster`.
      if (value === undefined && (braced || /^[A-Z_\d]{3,}$/.test(name))) this.unset.add(whole);
      if (value !== undefined) this.used.set(name, value);
      return value ?? whole;
    });
  }

  /** A template that is written inside the project file. */
  inline(options: Options, text = options.text()): Template {
    return options.compiling(() =>
      this.compile(text, options.entry.folder, () => options.entry.origin),
    );
  }

  /** With `linearize`, each run of white space in the file becomes one space. */
  file(options: Options, linearize: boolean): Template {
    const file = options.path();
    if (!existsSync(file))
      options.fail(
        `the template ${file} does not exist.`,
        'A relative path starts at the folder of the project file.',
      );
    const text = this.substitute(readText(file));
    for (const word of text.match(/[\p{L}_][\p{L}\w]*/gu) ?? []) this.words.add(word);
    const placeOf = (at: number) =>
      `${file}:${lineFinder(text)(linearize ? beforeLinearizing(text, at) : at)}`;
    return options.compiling(() =>
      this.compile(linearize ? text.replace(/\s+/g, ' ') : text, options.entry.folder, placeOf),
    );
  }

  compile(text: string, folder: string, placeOf: (at: number) => string): Template {
    const { length } = this.macros;
    return new Template({
      text: this.macros + text,
      placeOf: (at) =>
        at < length
          ? `${placeOf(0)} (line ${lineFinder(this.macros)(at)} of config.macros)`
          : placeOf(at - length),
      load: (name) => this.include(folder, name),
    });
  }

  private include(folder: string, name: string): Template | undefined {
    const file = resolve(folder, name);
    const known = this.included.get(`${folder}\0${file}`);
    if (known) return known;
    const exists = existsSync(file);
    if (
      !isInside(folder, file) ||
      (exists && !isInside(realpathSync(folder), realpathSync(file)))
    ) {
      throw new PythonError(say`${name} is outside the project, where a template may not read`);
    }
    if (!exists) return undefined;
    const text = readText(file);
    const placeOf = (at: number) => `${displayPath(file)}:${lineFinder(text)(at)}`;
    const template = new Template({ text, placeOf, load: (other) => this.include(folder, other) });
    this.included.set(`${folder}\0${file}`, template);
    return template;
  }
}

function beforeLinearizing(text: string, at: number): number {
  let position = at;
  for (const { index, 0: space } of text.matchAll(/\s+/g)) {
    if (index >= position) break;
    position += space.length - 1;
  }
  return position;
}
