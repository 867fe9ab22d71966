import { SetupError } from '../errors.js';
import type { Resource } from '../model/types.js';
import { didYouMean } from '../text/nearest.js';
import { matchesAny } from '../text/wildcard.js';
import type { Workspace } from './connect.js';
import type { RunOptions } from './options.js';

/** Which resource each endpoint name means, by its lower case, in load order. */
export function endpointsByName({
  model,
  config,
}: Pick<Workspace, 'model' | 'config'>): Map<string, Resource> {
  const preference = ({ namespace, name }: Resource) => {
    if (matchesAny(config.namespace_overrides[namespace] ?? [])(name)) return 3;
    if (namespace === config.namespace) return 2;
    return namespace === 'ed-fi' ? 1 : 0;
  };
  const byName = new Map<string, Resource>();
  for (const resource of model.resources.values()) {
    const name = resource.name.toLowerCase();
    const rival = byName.get(name);
    if (rival && preference(rival) >= preference(resource)) continue;
    byName.delete(name);
    byName.set(name, resource);
  }
  return byName;
}

/** `-s` and `-e`, checked against the API's endpoints. */
export class Selection {
  readonly all: Resource[];
  /** Whether a selector spells this endpoint out, without a wildcard. */
  readonly names: (resource: Resource) => boolean;
  readonly includes: (resource: Resource) => boolean;
  readonly excludes: (resource: Resource) => boolean;

  constructor(
    private readonly workspace: Workspace,
    { select = [], exclude = [] }: RunOptions,
    { isDestructive = false } = {},
  ) {
    this.all = [...endpointsByName(workspace).values()];
    const isNamed = matchesAny(select.filter((pattern) => !pattern.includes('*')));
    const isSelected = matchesAny(select.length > 0 ? select : ['*']);
    const isExcluded = matchesAny(exclude);
    this.names = ({ name }) => isNamed(name);
    this.excludes = ({ name }) => isExcluded(name);
    this.includes = ({ name }) => isSelected(name) && !isExcluded(name);

    const selectsNothing = !this.all.some(({ name }) => isSelected(name));
    for (const pattern of select) this.check(pattern, 'selector', selectsNothing);
    // A mistyped exclusion would delete what it was meant to spare.
    for (const pattern of exclude) this.check(pattern, 'exclusion', isDestructive);
  }

  /** What the commands that start from the API cover: a wildcard stays in the configured namespaces. */
  covers(resource: Resource): boolean {
    const { namespace, namespace_overrides } = this.workspace.config;
    const isConfigured =
      resource.namespace === namespace || resource.namespace in namespace_overrides;
    return (
      this.includes(resource) && (this.names(resource) || (isConfigured && !resource.isBuiltIn))
    );
  }

  covered(): Resource[] {
    const resources = this.all.filter((resource) => this.covers(resource));
    if (resources.length > 0) return resources;
    const namespaces = [...new Set(this.all.map(({ namespace }) => namespace))].join(', ');
    throw new SetupError('No endpoint is selected.', {
      hint: `Check -s and -e. A wildcard covers only the configured namespaces; this API has ${namespaces}.`,
    });
  }

  private check(pattern: string, role: string, isFatal: boolean): void {
    const names = this.all.map(({ name }) => name);
    if (names.some(matchesAny([pattern]))) return;
    const message = `The ${role} "${pattern}" matches no endpoint of this API.`;
    const hint = didYouMean(pattern, pattern.includes('*') ? likePattern(pattern, names) : names);
    // A name with nothing near it may belong to another Data Standard, as `parents` does.
    if (isFatal || (hint && !pattern.includes('*'))) throw new SetupError(message, { hint });
    this.workspace.monitor.warn(`${message} ${hint ?? ''}`.trim());
  }
}

/** The patterns of the same form that would match something. */
function likePattern(pattern: string, names: string[]): string[] {
  const length = pattern.replaceAll('*', '').length;
  return names.map((name) =>
    pattern.endsWith('*') ? `${name.slice(0, length)}*` : `*${name.slice(-length)}`,
  );
}
