import { dirname, resolve } from 'node:path';
import { YamlReader } from '../../config/yaml.js';
import { SetupError } from '../../errors.js';
import type { Trace } from '../../jinja/scope.js';
import { RenderError } from '../../jinja/template.js';
import { str } from '../../python/printing.js';
import { type Entry, entryOf } from './entry.js';
import { positionBefore, withStandardIndentation } from './indentation.js';
import { Options } from './options.js';
import { lastAtOrBefore, lineFinder, readText, type Templates } from './templates.js';

const MOST_ALIASES = 100_000;

/** One project file, the project's own or a package's. */
export class ProjectFile {
  readonly folder: string;
  readonly text: string;

  constructor(
    readonly path: string,
    private readonly templates: Templates,
    private readonly warn: (message: string) => void,
  ) {
    this.folder = resolve(dirname(path));
    this.text = readText(path);
  }

  /** Adds this file's parameter defaults and macros to those already known. */
  declare(): void {
    const { params } = this.templates;
    for (const { name, value } of this.configBlock()?.get('parameter_defaults')?.children() ?? []) {
      if (!params.has(name)) params.set(name, str(value));
    }
    this.templates.macros =
      (this.configBlock()?.get('macros')?.text().trim() ?? '') + this.templates.macros;
  }

  /** The `config` block. It is read before Jinja runs, since it holds the macros. */
  configBlock(): Options | undefined {
    const text = this.templates.substitute(this.text);
    const block = /^config *:.*(\n([ \t#].*)?$)*/m.exec(text);
    if (!block) return undefined;
    const linesAbove = text.slice(0, block.index).replace(/.+/g, '');
    try {
      return new Options(this.parse(linesAbove + block[0]), '').get('config');
    } catch (error) {
      // A block that is valid YAML only after Jinja has run is skipped, unless it has macros or
      // defaults, which are needed first.
      if (/^\s+(macros|parameter_defaults) *:/m.test(block[0])) throw error;
      return undefined;
    }
  }

  /** The whole file, with parameters filled in and Jinja run. */
  render(): Entry {
    const source = this.templates.substitute(this.text);
    const lineAt = lineFinder(source);
    const outputStarts: number[] = [];
    const pieces: [sourceAt: number, length: number][] = [];
    const yaml = this.runJinja(source, lineAt, (outputAt, sourceAt, length) => {
      outputStarts.push(outputAt);
      pieces.push([sourceAt - this.templates.macros.length, length]);
    });
    const entry = this.parse(yaml, (position) => {
      const piece = lastAtOrBefore(outputStarts, position);
      const [sourceAt, length] = pieces[piece] ?? [0, 0];
      return lineAt(sourceAt + Math.min(position - (outputStarts[piece] ?? 0), length));
    });
    const root = new Options(entry, '', 'the project file');
    if (root.get('version')?.text() !== '2')
      root.fail('the project must say "version: 2".', 'Add that as its first line.');
    return entry;
  }

  private runJinja(source: string, lineAt: (at: number) => number, trace: Trace): string {
    try {
      const template = this.templates.compile(
        source,
        this.folder,
        (at) => `${this.path}:${lineAt(at)}`,
      );
      return template.render({ get: () => undefined }, trace);
    } catch (error) {
      if (!(error instanceof RenderError)) throw error;
      const hint =
        'Jinja runs over this file first. Put what is meant for a row inside {% raw %} and {% endraw %}.';
      throw new SetupError(`${error.place}: ${error.message}.`, { hint });
    }
  }

  private parse(yaml: string, lineOf = lineFinder(yaml)): Entry {
    try {
      return this.read(yaml, lineOf);
    } catch (error) {
      const indented = withStandardIndentation(yaml);
      const original = positionBefore(yaml, indented);
      try {
        return this.read(indented, (position) => lineOf(original(position)));
      } catch {
        // The first error is reported, because it points at where an unclosed quote opens.
        throw error;
      }
    }
  }

  private read(yaml: string, lineOf: (position: number) => number): Entry {
    return entryOf(
      new YamlReader(yaml, this.path, this.warn, { lineOf, trustsEscapes: true }).read(
        MOST_ALIASES,
      ),
      this.folder,
    );
  }
}
