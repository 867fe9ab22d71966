import { existsSync } from 'node:fs';
import {
  isBuiltInRule,
  type Severity,
  VALIDATION_RULES,
  type ValidationRule,
} from '../findings/rules.js';
import { type Kind, listOf, mapOf, oneOf, path, text } from './kinds.js';
import { type ConfigNode, fillIn } from './node.js';

export type Level = Severity | 'off';

export const level = oneOf(['error', 'warning', 'off'], { warn: 'warning', false: 'off' });

const builtInId = oneOf(Object.keys(VALIDATION_RULES) as ValidationRule[]);

/** An editor offers the built-in ids, and cannot know those of the house rules. */
export const ruleLevels = mapOf(
  { ...builtInId, schema: { anyOf: [builtInId.schema, { type: 'string' }] } },
  level,
);

export interface HouseLevel {
  id: string;
  level: Level;
  origin: string;
}

/**
 * Takes the ids that are not built in out of `validate.rules`, to be checked once the schemas are
 * read. Without schemas they stay, and are refused like any wrong value.
 */
export function takeHouseLevels(
  root: ConfigNode,
  lookUp: (name: string) => string | undefined,
): HouseLevel[] {
  const section = entriesOf(entriesOf(root).get('validate'));
  if (entriesOf(section.get('schemas')).size === 0) return [];
  const rules = entriesOf(section.get('rules'));
  const levels: HouseLevel[] = [];
  for (const [id, node] of rules) {
    if (isBuiltInRule(id.trim().toLowerCase())) continue;
    rules.delete(id);
    const setting = `validate.rules.${id}`;
    if (node.value === null) continue;
    levels.push({
      id,
      level: level.read(fillIn(node, setting, lookUp), setting),
      origin: node.origin,
    });
  }
  return levels;
}

function entriesOf(node: ConfigNode | undefined): Map<string, ConfigNode> {
  return node?.value instanceof Map ? node.value : new Map();
}

/** One file of house rules, and the endpoints that it is for. */
export interface SchemaEntry {
  pattern: string;
  file: string;
  origin: string;
}

const paths = listOf(path);

const oneOrMoreFiles: Kind<Omit<SchemaEntry, 'pattern'>[]> = {
  schema: { anyOf: [path.schema, paths.schema] },
  read(node, setting) {
    // Text may be a list from `--set`, but a file's own name may hold a comma or a bracket too.
    const one = typeof node.value === 'string' ? path.read(node, setting) : undefined;
    const files = one && existsSync(one) ? [one] : paths.read(node, setting);
    return files.map((file) => ({ file, origin: node.origin }));
  },
};

const filesByPattern = mapOf(text, oneOrMoreFiles);

export const schemaFiles: Kind<SchemaEntry[]> = {
  schema: filesByPattern.schema,
  read: (node, setting) =>
    Object.entries(filesByPattern.read(node, setting)).flatMap(([pattern, files = []]) =>
      files.map((file) => ({ pattern, ...file })),
    ),
};
