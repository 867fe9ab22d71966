import type { HouseWorkspace } from './house-check.js';
import type { HouseRules } from './house-rules.js';

const loaded = new WeakMap<HouseWorkspace, HouseRules>();

/** The workspace's house rules, read once. Without any, neither their code nor ajv is loaded. */
export async function houseRulesOf(workspace: HouseWorkspace): Promise<HouseRules | undefined> {
  const { validate, houseLevels } = workspace.config;
  if (validate.schemas.length === 0 && houseLevels.length === 0) return undefined;
  const rules =
    loaded.get(workspace) ?? new (await import('./house-rules.js')).HouseRules(workspace);
  loaded.set(workspace, rules);
  return rules;
}
