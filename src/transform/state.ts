import { createHash } from 'node:crypto';
import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { newerFormat, SetupError } from '../errors.js';
import { repr } from '../python/printing.js';
import { readBytes } from '../records/bytes.js';
import { replaceFile } from '../records/output-file.js';
import { type Node, withInputs } from './project/graph.js';
import type { Options } from './project/options.js';
import type { Project } from './project/project.js';
import { readText } from './project/templates.js';
import { localPlace } from './sources/places/local.js';
import { matchesOf } from './sources/places/wildcard.js';

/** earthmover's own columns, so that both tools can share one file. Each ignores the other's rows. */
const HEADER =
  'run_timestamp,config_hash,sources_hash,templates_hash,mappings_hash,params_hash,selector';
const VERSION = 1;
const OUR_ROW = /^[\d.]+,lightbeam-ts\/(\d+):(\w*),,,,,(.*)$/;

/** Remembers, for each output file, a digest of all that went into it. */
export class TransformState {
  private readonly rows: string[];
  private readonly fileDigests = new Map<string, Promise<string | undefined>>();
  /** Taken before the run, so that a source which changes during it counts as changed. */
  private readonly recipes = new Map<string, string | undefined>();

  constructor(
    private readonly file: string,
    private readonly project: Project,
    /** Settings from outside the project that can change a run's outcome. */
    private readonly levels: string[],
  ) {
    const [header = HEADER, ...rows] = existsSync(file)
      ? readText(file).split('\n').filter(Boolean)
      : [];
    if (header !== HEADER)
      throw new SetupError(`${file} is not a transform's state file.`, {
        hint: 'It was left as it is. Move it away, or change config.state_file.',
      });
    const newest = rows.reduce(
      (version, row) => Math.max(version, Number(OUR_ROW.exec(row)?.[1] ?? 0)),
      0,
    );
    if (newest > VERSION) throw newerFormat(`The state file ${file}`, newest, VERSION);
    this.rows = rows;
  }

  /** Whether the destination's file is there, as it was written, from these same inputs. */
  async isCurrent(destination: Node, output: string): Promise<boolean> {
    this.recipes.set(output, await this.recipeOf(destination));
    const stamp = this.stampOf(output);
    return stamp !== '' && this.rows.some((row) => OUR_ROW.exec(row)?.[2] === stamp);
  }

  save(): void {
    const outputs = new Map(
      [...this.recipes.keys()].map((output) => [
        encodeURIComponent(resolve(output)),
        this.stampOf(output),
      ]),
    );
    const kept = this.rows.filter((row) => !outputs.has(OUR_ROW.exec(row)?.[3] ?? ''));
    const added = [...outputs].map(
      ([name, stamp]) => `${Date.now() / 1000},lightbeam-ts/${VERSION}:${stamp},,,,,${name}`,
    );
    replaceFile(this.file, `${[HEADER, ...kept, ...added].join('\n')}\n`);
  }

  private stampOf(output: string): string {
    const recipe = this.recipes.get(output);
    const found = statSync(output, { throwIfNoEntry: false });
    return recipe && found ? digest([recipe, resolve(output), found.size, found.mtimeMs]) : '';
  }

  /** Undefined where a change could go unseen. */
  private async recipeOf(destination: Node): Promise<string | undefined> {
    const { files, templates } = this.project;
    const nodes = withInputs([destination]);
    const settings = nodes.flatMap(({ options, operations }) => [options, ...operations]);
    if (settings.some(dependsOnTheWorld)) return undefined;
    const named = (key: string) =>
      settings.flatMap((options) => options.get(key) ?? []).filter((path) => path.text() !== '');
    const template = destination.options.get('template');
    const texts = [
      templates.macros,
      ...nodes.map(({ options }) => repr(options.value)),
      template ? templates.substitute(readText(template.path())) : '',
    ];
    const matched = await Promise.all(named('file').map(matchedFiles));
    const read = [
      ...named('file').flatMap((file, at) => (matched[at]?.length ? matched[at] : file.path())),
      ...['map_file', 'colspec_file'].flatMap(named).map((file) => file.path()),
    ];
    const parts = [
      ...[...texts, ...files.map(({ text }) => text), JSON.stringify([...templates.params].sort())],
      ...this.levels,
      ...files.flatMap(({ folder }) => texts.flatMap((text) => includedBy(text, folder))),
      ...(await Promise.all(read.map((path) => this.digestOf(path)))),
      // A file that joins or leaves a wildcard's matches changes the result, and so does a new name.
      ...matched.flat(),
    ];
    return parts.includes(undefined) ? undefined : digest(parts);
  }

  private digestOf(file: string): Promise<string | undefined> {
    const known = this.fileDigests.get(file) ?? digestFile(file);
    this.fileDigests.set(file, known);
    return known;
  }
}

async function matchedFiles(file: Options): Promise<string[]> {
  const place = localPlace(file.path(), file);
  return place.pattern.length > 0 ? (await matchesOf(place, file)).map(({ path }) => path) : [];
}

function dependsOnTheWorld(options: Options): boolean {
  return (
    ['connection', 'handler', 'conform'].some((key) => options.get(key)) ||
    !!options.get('file')?.text().includes('://')
  );
}

/** The text of every file that a template includes. Undefined for a name that is computed. */
function includedBy(
  text: string,
  folder: string,
  seen = new Set<string>(),
): (string | undefined)[] {
  return [
    ...text.matchAll(
      /\{%[-+]?\s*(?:include|import|from)\s*(?:\\?["']([^"'\\]+)\\?["'](?=\s*(?:[-+]?%\}|[a-z])))?/g,
    ),
  ].flatMap(([, name]) => {
    if (name === undefined) return [undefined];
    const file = resolve(folder, name);
    if (seen.has(file) || !statSync(file, { throwIfNoEntry: false })?.isFile()) return [];
    const included = readText(file);
    return [included, ...includedBy(included, folder, seen.add(file))];
  });
}

function digest(parts: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex');
}

async function digestFile(file: string): Promise<string | undefined> {
  if (!existsSync(file)) return 'absent';
  const hash = createHash('sha256');
  try {
    for await (const chunk of readBytes(file)) hash.update(chunk);
    return hash.digest('hex');
  } catch {
    // Reading it for its rows will say what is wrong.
    return undefined;
  }
}
