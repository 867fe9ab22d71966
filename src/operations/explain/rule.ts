import type { Level } from '../../config/rule-settings.js';
import type { Config } from '../../config/settings.js';
import { type BuiltInRule, methodOf, type Rule } from '../../findings/rules.js';
import type { Requirement } from '../../validate/house-rules/requirements.js';
import { RULE_GUIDE } from './rule-guide.js';

/** One thing that a house rule asks for. */
export interface HouseRuleLine {
  id: string;
  level: Level;
  /** In lightbeam's words. */
  requirement: string;
  /** In the schema's own, if it has any. */
  message: string | undefined;
  /** The file and line. */
  source: string;
}

export interface RuleExplanation {
  kind: 'rule';
  name: string;
  meaning: string;
  /** `varies` if it depends on the case or on the API's version. */
  level: Level | 'varies';
  levelNote: string | undefined;
  /** What `validate.rules` makes of it. */
  configuredLevel: Level | undefined;
  isConfigurable: boolean;
  /** The check that reports it, such as `schema`. */
  method: string | undefined;
  fix: string;
  /** For a house rule: the endpoints as `validate.schemas` names them, and what it asks of them. */
  endpoints?: string[];
  requirements?: HouseRuleLine[];
}

export function houseRuleLine({ id, level, words, labels, origin }: Requirement): HouseRuleLine {
  return { id, level, requirement: words, message: labels.message, source: origin };
}

export async function explainBuiltInRule(
  id: BuiltInRule,
  config: Config | undefined,
): Promise<RuleExplanation> {
  const [meaning, usual, fix] = RULE_GUIDE[id];
  const method = methodOf(id);
  const isConfigurable = method !== undefined && method !== 'json';
  const levels: Partial<Record<Rule, Level>> = (isConfigurable && config?.validate.rules) || {};
  const houseRules = id === 'house-rule' && config ? await requirementsById(config) : undefined;
  return {
    kind: 'rule',
    name: id,
    meaning,
    level: typeof usual === 'string' ? usual : 'varies',
    levelNote: typeof usual === 'string' ? undefined : usual.varies,
    configuredLevel: levels[id],
    isConfigurable,
    method,
    fix,
    ...demandsOf(houseRules?.get(id)),
  };
}

/** Every rule to which a schema gives an id of its own. */
export async function explainHouseRules(config: Config): Promise<RuleExplanation[]> {
  const rules = [...(await requirementsById(config))].filter(([id]) => id !== 'house-rule');
  return rules.map(([id, uses]) => {
    const labels = uses.map(({ requirement }) => requirement.labels);
    const meanings = uses.map(
      ({ requirement: { labels: own, words } }) => own.description ?? own.message ?? words,
    );
    const [level = 'error', other] = new Set(labels.map(({ severity = 'error' }) => severity));
    const set = config.houseLevels.findLast((each) => each.id.toLowerCase() === id.toLowerCase());
    return {
      kind: 'rule',
      name: id,
      meaning: sentences(meanings),
      level: other ? 'varies' : level,
      levelNote: other && 'Its parts have different levels.',
      configuredLevel: set?.level,
      isConfigurable: true,
      method: 'house-rules',
      fix: sentences(labels.flatMap(({ hint }) => hint ?? [])) || RULE_GUIDE['house-rule'][2],
      ...demandsOf(uses),
    };
  });
}

function sentences(texts: string[]): string {
  return [...new Set(texts)].map((text) => text.replace(/(?<![.!?])$/, '.')).join(' ');
}

interface Use {
  requirement: Requirement;
  patterns: string[];
}

async function requirementsById(config: Config): Promise<Map<string, Use[]>> {
  const byId = new Map<string, Use[]>();
  if (config.validate.schemas.length === 0) return byId;
  const { readRuleFiles } = await import('../../validate/house-rules/rule-book.js');
  for (const { entries, requirements } of readRuleFiles(config)) {
    const patterns = entries.map(({ pattern }) => pattern);
    for (const requirement of requirements)
      byId.set(requirement.id, [...(byId.get(requirement.id) ?? []), { requirement, patterns }]);
  }
  return byId;
}

function demandsOf(uses: Use[] | undefined): Pick<RuleExplanation, 'endpoints' | 'requirements'> {
  if (!uses) return {};
  return {
    endpoints: [...new Set(uses.flatMap(({ patterns }) => patterns))],
    requirements: uses.map(({ requirement }) => houseRuleLine(requirement)),
  };
}
