import { readFileSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import type { ConfigNode } from '../../config/node.js';
import { YamlReader } from '../../config/yaml.js';
import { errorMessage, fileError, LightbeamError, SetupError } from '../../errors.js';
import { decodeText } from '../../text/encoding.js';
import { safe } from '../../text/message.js';
import { didYouMean } from '../../text/nearest.js';

/** A schema holds no data, so `--redact` may show all that is said of it. */
export function faultAt(origin: string, cause: string, hint?: string): SetupError {
  return new SetupError(safe(`${origin}: ${cause}`), { hint: safe(hint) });
}

/** A part of a schema, and the file that its `$ref`s start from. */
export interface Source {
  node: ConfigNode;
  file: string;
}

/** Reads schema files, and follows `$ref` between them. It never uses the network. */
export class SchemaFiles {
  private readonly roots = new Map<string, Source>();

  constructor(private readonly mostAliases: number) {}

  /** `origin` is the place that names the file. */
  open(file: string, origin: string): Source {
    const source = this.roots.get(resolve(file)) ?? { file, node: this.read(file, origin) };
    this.roots.set(resolve(file), source);
    return source;
  }

  follow(reference: string, from: Source): Source {
    const [address = '', fragment = ''] = reference.split('#');
    const { node, file } = this.documentAt(address, from);
    const missing = (hint = 'Check the part after the #.') =>
      faultAt(from.node.origin, `$ref ${reference} leads nowhere.`, hint);
    if (fragment && !fragment.startsWith('/')) {
      const anchored = find(node, '$anchor', fragment) ?? find(node, '$id', `#${fragment}`);
      if (!anchored) throw missing();
      return { node: anchored, file };
    }
    let target = node;
    for (const step of stepsOf(decoded(fragment))) {
      const next = membersOf(target).get(step);
      const others = [...membersOf(target).keys()].filter((name) => name !== '$ref');
      if (!next) throw missing(didYouMean(step, others));
      target = next;
    }
    return { node: target, file };
  }

  private documentAt(address: string, { node: { origin }, file }: Source): Source {
    if (!address) return this.open(file, origin);
    const isUrl = /^([a-z][a-z\d+.-]+:|\/\/)/i.test(address);
    for (const root of isUrl ? this.roots.values() : [this.open(file, origin)]) {
      const node = find(root.node, '$id', address);
      if (node) return { node, file: root.file };
    }
    if (isUrl) {
      const hint = 'Save that schema beside this one, and refer to it by its file name.';
      throw faultAt(origin, `$ref ${address} is not a local file, and nothing is fetched.`, hint);
    }
    const path = decoded(address);
    return this.open(isAbsolute(path) ? path : join(dirname(file), path), origin);
  }

  private read(file: string, origin: string): ConfigNode {
    const text = readText(file, origin);
    try {
      if (/\.json$/i.test(file)) ensureJson(text, file);
      return new YamlReader(text, file, refuseRepeat, { trustsEscapes: true }).read(
        this.mostAliases,
      );
    } catch (error) {
      if (!(error instanceof LightbeamError)) throw error;
      throw error.reworded(safe(error.message), safe(error.hint));
    }
  }
}

function readText(file: string, origin: string): string {
  try {
    return decodeText(readFileSync(file));
  } catch (error) {
    const { message, hint } = fileError(`read the schema ${file}`, error);
    throw faultAt(origin, message, hint);
  }
}

/** A repeated keyword would silently replace a rule. */
function refuseRepeat(warning: string): never {
  throw new SetupError(warning.replace(' The last one counts.', ''), {
    hint: 'Join the two, or make each an item of allOf.',
  });
}

/** YAML reads JSON and knows its lines, but would also take a stray comma or an unquoted word. */
function ensureJson(text: string, file: string): void {
  if (isJsonSoFar(text, true)) return;
  const lines = text.trimEnd().split('\n');
  const faulty = lines.findIndex((_, at) => !isJsonSoFar(lines.slice(0, at + 1).join('\n')));
  throw faultAt(
    `${file}:${faulty < 0 ? lines.length : faulty + 1}`,
    faulty < 0 ? 'the JSON ends too early.' : 'this line is not valid JSON.',
    'Look here and on the line before for a missing or spare comma, quote or bracket.',
  );
}

/** The parser does not always say where it stopped, but does say when it ran out of text. */
function isJsonSoFar(text: string, mustBeWhole = false): boolean {
  try {
    JSON.parse(`${text}\n`);
    return true;
  } catch (error) {
    const said = errorMessage(error);
    const position = Number(/at position (\d+)/.exec(said)?.[1]);
    return !mustBeWhole && (said.includes('end of JSON') || position > text.length);
  }
}

/** The names in a JSON pointer. */
export function stepsOf(pointer: string): string[] {
  const steps = pointer.split('/').slice(1);
  return steps.map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'));
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function membersOf({ value }: ConfigNode): Map<string, ConfigNode> {
  if (Array.isArray(value)) return new Map(value.map((item, at) => [String(at), item]));
  return value instanceof Map ? value : new Map();
}

function find(node: ConfigNode, keyword: string, wanted: string): ConfigNode | undefined {
  const members = membersOf(node);
  const own = members.get(keyword)?.value;
  if (own === wanted || own === `${wanted}#`) return node;
  for (const member of members.values()) {
    const found = find(member, keyword, wanted);
    if (found) return found;
  }
  return undefined;
}
