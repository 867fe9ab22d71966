import { existsSync, readFileSync } from 'node:fs';
import { SetupError, tryTo } from '../errors.js';
import { decodeText } from '../text/encoding.js';
import { didYouMean } from '../text/nearest.js';
import {
  type ConfigNode,
  fillIn,
  nodeOf,
  override,
  type PlainValue,
  UnsetVariableError,
} from './node.js';
import { takeHouseLevels } from './rule-settings.js';
import { type Config, SETTINGS, type Section, Setting } from './settings.js';
import { YamlReader } from './yaml.js';

export const CONFIG_FILES = ['lightbeam.yaml', 'lightbeam.yml'] as const;

export interface LoadConfigOptions {
  /** By default lightbeam.yaml or lightbeam.yml in the working folder. `false` reads no file. */
  file?: string | false | undefined;
  /** Values for `${NAME}`. They win over the environment. */
  params?: Readonly<Record<string, string>> | undefined;
  /** Settings by dotted name, such as `connection.pool_size`. They win over the file. */
  set?: Readonly<Record<string, PlainValue>> | undefined;
  /** By default `process.env`. */
  env?: Readonly<Record<string, string | undefined>> | undefined;
}

export function findConfigFile(): string | undefined {
  return CONFIG_FILES.find((name) => existsSync(name));
}

export function loadConfig(options: LoadConfigOptions = {}): Config {
  const { params = {}, set = {}, env = process.env } = options;
  const file = options.file === false ? undefined : (options.file ?? findConfigFile() ?? noFile());
  const warnings: string[] = [];
  const warn = (message: string) => void warnings.push(message);

  const root = file ? readFile(file, set, warn) : nodeOf({}, '');
  if (env.LIGHTBEAM_FAIL_ON) {
    override(root, 'fail_on', nodeOf(env.LIGHTBEAM_FAIL_ON, 'LIGHTBEAM_FAIL_ON'));
  }
  for (const [name, value] of Object.entries(set)) override(root, name, nodeOf(value, SET));

  const names = new Map(Object.entries({ ...env, ...params }));
  const lookUp = (name: string) => names.get(name);
  const houseLevels = takeHouseLevels(root, lookUp);
  const values = readSection(SETTINGS, root, '', { warn, lookUp });
  // The table's shape is the type's shape, which the compiler cannot follow through the loop.
  return Object.assign(values, { file, warnings, houseLevels }) as object as Config;
}

const SET = '--set';

function noFile(): never {
  throw new SetupError(`There is no ${CONFIG_FILES.join(' or ')} in this folder.`, {
    hint: 'Name a configuration with -c, or write one with `lightbeam init`.',
  });
}

function readFile(
  file: string,
  set: NonNullable<LoadConfigOptions['set']>,
  warn: (message: string) => void,
): ConfigNode {
  const text = decodeText(tryTo(`read the configuration ${file}`, () => readFileSync(file)));
  const reader = new YamlReader(text, file, warn);
  const aliases = Number(set['limits.yaml_aliases'] ?? reader.peek(['limits', 'yaml_aliases']));
  return reader.read(Number.isInteger(aliases) ? aliases : SETTINGS.limits.yaml_aliases.fallback);
}

interface ReadContext {
  warn(message: string): void;
  lookUp(name: string): string | undefined;
}

function readSection(
  section: Section,
  node: ConfigNode | undefined,
  prefix: string,
  context: ReadContext,
): object {
  const given = node?.value ?? new Map<string, ConfigNode>();
  if (!(given instanceof Map)) {
    const name = prefix.slice(0, -1) || 'the configuration';
    throw new SetupError(`${node?.origin}: ${name} must be a mapping of keys to values.`, {
      hint: `Its keys are ${Object.keys(section).join(', ')}.`,
    });
  }
  for (const [key, child] of given) {
    if (Object.hasOwn(section, key) || child.hasAnchor) continue;
    const hint = didYouMean(key, Object.keys(section)) ?? misplacedKeyHint(key) ?? '';
    // Without its space, as in {client_secret:abc}, a value is part of the key.
    const shown = key.replace(/(?<=[:=]).+/s, '…');
    context.warn(
      `${child.origin}: ${prefix}${shown} is not a setting and is ignored. ${hint}`.trim(),
    );
  }

  const values = {};
  for (const [key, entry] of Object.entries(section)) {
    const property =
      entry instanceof Setting
        ? readSetting(entry, given.get(key), prefix + key, context)
        : { value: readSection(entry, given.get(key), `${prefix}${key}.`, context) };
    // A setting whose getter throws is not enumerable, so that printing or copying the
    // configuration is safe.
    Object.defineProperty(values, key, { ...property, enumerable: 'value' in property });
  }
  return values;
}

function readSetting(
  setting: Setting<unknown>,
  node: ConfigNode | undefined,
  name: string,
  { lookUp, warn }: ReadContext,
): PropertyDescriptor {
  if (!node) return { value: setting.fallback };
  try {
    // An override has been through the shell already, and is taken as it is.
    const filled = node.origin === SET ? node : fillIn(node, name, lookUp);
    const isEmpty = filled.value === null || filled.value === '';
    return { value: isEmpty ? setting.whenEmpty : setting.kind.read(filled, name) };
  } catch (error) {
    if (!(error instanceof UnsetVariableError)) throw error;
    // Public bundles say `state_dir: ${STATE_DIR}`, and some of their callers never set it.
    if (setting === SETTINGS.state_dir) {
      warn(error.message);
      return { value: undefined };
    }
    return {
      get() {
        throw error;
      },
    };
  }
}

/** Suggests the full name of a key that is spelt correctly but stands in the wrong section. */
function misplacedKeyHint(
  key: string,
  section: Section = SETTINGS,
  prefix = '',
): string | undefined {
  if (Object.hasOwn(section, key)) return `Did you mean ${prefix}${key}?`;
  for (const [name, entry] of Object.entries(section)) {
    const hint =
      entry instanceof Setting ? undefined : misplacedKeyHint(key, entry, `${prefix}${name}.`);
    if (hint) return hint;
  }
  return undefined;
}
