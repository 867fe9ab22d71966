import type { SchemaEntry } from '../../config/rule-settings.js';
import type { Config } from '../../config/settings.js';
import { VALIDATION_RULES } from '../../findings/rules.js';
import { didYouMean } from '../../text/nearest.js';
import { type Requirement, requirementsOf } from './requirements.js';
import { faultAt, SchemaFiles, type Source } from './schema-files.js';
import { SchemaReader } from './schema-reader.js';
import { partsOf, type Subschema } from './subschema.js';

/** One file of `validate.schemas`, however many entries name it. */
export interface RuleFile {
  entries: SchemaEntry[];
  schema: Subschema;
  requirements: Requirement[];
}

/** Reads and checks every schema that the settings name. It needs no model. */
export function readRuleFiles(config: Config): RuleFile[] {
  const files = new SchemaFiles(config.limits.yaml_aliases);
  // All are opened first, so that one can refer to another by its `$id`.
  const sources = new Map<Source, SchemaEntry[]>();
  for (const entry of config.validate.schemas) {
    const source = files.open(entry.file, entry.origin);
    sources.set(source, [...(sources.get(source) ?? []), entry]);
  }
  const ruleFiles = [...sources].map(([source, entries]) => {
    const schema = new SchemaReader(files).read(source);
    return { entries, schema, requirements: requirementsOf(schema, config) };
  });
  ensureLevelsNameRules(config, ruleFiles);
  return ruleFiles;
}

function ensureLevelsNameRules({ houseLevels }: Config, files: RuleFile[]): void {
  const ids = files
    .flatMap(({ schema }) => partsOf(schema))
    .flatMap(({ labels }) => labels.id ?? []);
  for (const { id, origin } of houseLevels) {
    if (ids.some((known) => known.toLowerCase() === id.toLowerCase())) continue;
    const hint =
      didYouMean(id, [...ids, ...Object.keys(VALIDATION_RULES)]) ??
      'Use the id of a built-in rule, or one that a file of validate.schemas gives.';
    throw faultAt(origin, `validate.rules names ${id}, which is no rule.`, hint);
  }
}
