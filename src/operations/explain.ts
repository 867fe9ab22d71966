import type { Config } from '../config/settings.js';
import { SetupError } from '../errors.js';
import { BUILT_IN_RULES, isBuiltInRule } from '../findings/rules.js';
import type { Resource } from '../model/types.js';
import { safe, say } from '../text/message.js';
import { didYouMean } from '../text/nearest.js';
import { type Workspace, withConnection } from '../workspace/connect.js';
import { endpointsByName } from '../workspace/endpoints.js';
import { offlineWorkspace } from '../workspace/offline.js';
import type { ConnectOptions } from '../workspace/options.js';
import { type DescriptorExplanation, explainDescriptor } from './explain/descriptor.js';
import { type EndpointExplanation, explainEndpoint } from './explain/endpoint.js';
import { explainBuiltInRule, explainHouseRules, type RuleExplanation } from './explain/rule.js';

export type Explanation = EndpointExplanation | DescriptorExplanation | RuleExplanation;

export interface ExplainOptions extends ConnectOptions {
  /** A snapshot file to use in place of the API. */
  offline?: string | undefined;
}

/** Says what an endpoint, a descriptor or a rule is. Only the first two need the model. */
export async function explain(
  config: Config | undefined,
  name: string,
  options: ExplainOptions = {},
): Promise<Explanation> {
  const id = name.toLowerCase();
  if (isBuiltInRule(id)) return explainBuiltInRule(id, config);
  if (!config) {
    const hint = say`For an endpoint or a descriptor, name a configuration with -c or a snapshot with --offline.`;
    throw new SetupError(
      say`"${safe(name)}" is no built-in rule, and there is no lightbeam.yaml in this folder.`,
      { hint: safe(didYouMean(name, BUILT_IN_RULES)) ?? hint },
    );
  }
  const houseRules = await explainHouseRules(config);
  const houseRule = houseRules.find((rule) => rule.name.toLowerCase() === id);
  if (houseRule) return houseRule;

  const ruleIds = [...BUILT_IN_RULES, ...houseRules.map((rule) => rule.name)];
  // An endpoint's bare name has no dash, so the API need not be asked.
  if (/^[^/]*-[^/]*$/.test(name) && didYouMean(name, ruleIds)) throw unknownName(name, ruleIds);
  const work = (workspace: Workspace) => explainResource(workspace, name, ruleIds);
  return options.offline
    ? work(offlineWorkspace(config, options.offline, options))
    : withConnection(config, options, work);
}

function explainResource(
  workspace: Workspace,
  name: string,
  ruleIds: string[],
): Promise<Explanation> {
  const resource = resourceNamed(workspace, name);
  if (resource?.isDescriptor) return explainDescriptor(workspace, resource);
  if (resource) return explainEndpoint(workspace, resource);
  const names = [...workspace.model.resources.values()].map((each) =>
    name.includes('/') ? each.id : each.name,
  );
  throw unknownName(name, [...names, ...ruleIds]);
}

/** A descriptor is also known by its type, its namespace, a value, or a property that holds one. */
function resourceNamed({ model }: Workspace, name: string): Resource | undefined {
  const byName = endpointsByName(model);
  const wanted = name.toLowerCase();
  const type = /^(?:uri:.*\/)?((?:[\w-]+\/)?\w+descriptor)(?:#.*)?$/.exec(wanted)?.[1];
  if (!type) return byName.get(wanted);
  const uses = [...model.resources.values()].flatMap(({ descriptors }) => descriptors);
  const [held, other] = new Set(
    uses.filter(({ path }) => path.last.toLowerCase() === type).map(({ resource }) => resource),
  );
  return byName.get(`${type}s`) ?? (other ? undefined : held);
}

function unknownName(name: string, known: string[]): SetupError {
  const containing = known
    .filter((each) => each.toLowerCase().includes(name.toLowerCase()))
    .sort((a, b) => a.length - b.length)[0];
  const hint =
    didYouMean(name, known) ??
    (containing ? `Did you mean ${containing}?` : 'Name one such as students or sexDescriptors.');
  return new SetupError(say`"${safe(name)}" is no endpoint, descriptor or rule.`, {
    hint: safe(hint),
  });
}
