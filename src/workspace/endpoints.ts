import { SetupError } from '../errors.js';
import { isSameNamespace } from '../model/endpoint-names.js';
import type { Model, Resource } from '../model/types.js';
import { joined, safe, say } from '../text/message.js';
import { didYouMean } from '../text/nearest.js';
import { matchesAny } from '../text/wildcard.js';
import type { Workspace } from './connect.js';
import type { RunOptions } from './options.js';

/** Which resource each name means, by its lower case. `{namespace}/{endpoint}` always works. */
export function endpointsByName({ resources }: Model): Map<string, Resource> {
  return new Map(
    [...resources.values()].flatMap((resource) =>
      [resource.name, resource.id].map((name) => [name.toLowerCase(), resource] as const),
    ),
  );
}

/** A pattern with a slash is matched against `{namespace}/{endpoint}`, and any other against the name. */
export function matcher(patterns: readonly string[]): (resource: Resource) => boolean {
  const matchesId = matchesAny(patterns.filter(hasNamespace));
  const matchesName = matchesAny(patterns.filter((pattern) => !hasNamespace(pattern)));
  return ({ id, name }) => matchesId(id) || matchesName(name);
}

const hasNamespace = (pattern: string) => pattern.includes('/');

/** `-s` and `-e`, checked against the API's endpoints. */
export class Selection {
  readonly all: Resource[];
  /** Whether a selector spells this endpoint out, without a wildcard. */
  readonly names: (resource: Resource) => boolean;
  readonly includes: (resource: Resource) => boolean;
  readonly excludes: (resource: Resource) => boolean;
  private readonly namesNamespaceOf: (resource: Resource) => boolean;
  private readonly isDestructive: boolean;

  constructor(
    private readonly workspace: Workspace,
    { select = [], exclude = [] }: RunOptions,
    { isDestructive = false } = {},
  ) {
    this.all = [...workspace.model.resources.values()];
    this.isDestructive = isDestructive;
    const isSelected = matcher(select.length > 0 ? select : ['*']);
    this.names = matcher(select.filter((pattern) => !pattern.includes('*')));
    this.namesNamespaceOf = matcher(select.filter(hasNamespace));
    this.excludes = matcher(exclude);
    this.includes = (resource) => isSelected(resource) && !this.excludes(resource);

    const selectsNothing = !this.all.some(isSelected);
    for (const pattern of select) this.check(pattern, 'selector', selectsNothing);
    // A mistyped exclusion would delete what it was meant to spare.
    for (const pattern of exclude) this.check(pattern, 'exclusion', isDestructive);
  }

  /**
   * Whether a command that starts from the API, not from files, covers this endpoint. A wildcard
   * stays in the configured namespaces.
   */
  covers(resource: Resource): boolean {
    if (!this.includes(resource)) return false;
    if (this.names(resource)) return true;
    return !resource.isBuiltIn && (this.namesNamespaceOf(resource) || this.isConfigured(resource));
  }

  private isConfigured(resource: Resource): boolean {
    const { namespace, namespace_overrides } = this.workspace.config;
    // Another namespace's endpoint has the bare name, so a wildcard must not delete from this one.
    if (this.isDestructive && resource.name === resource.id) return false;
    return [namespace, ...Object.keys(namespace_overrides)].some((configured) =>
      isSameNamespace(configured, resource.namespace),
    );
  }

  covered(): Resource[] {
    const resources = this.all.filter((resource) => this.covers(resource));
    if (resources.length > 0) return resources;
    const namespaces = [...new Set(this.all.map(({ namespace }) => namespace))].join(', ');
    throw new SetupError(say`No endpoint is selected.`, {
      hint: say`Check -s and -e. A wildcard covers only the configured namespaces; this API has ${safe(namespaces)}.`,
    });
  }

  private check(pattern: string, role: string, isFatal: boolean): void {
    if (this.all.some(matcher([pattern]))) return;
    const message = say`The ${safe(role)} "${safe(pattern)}" matches no endpoint of this API.`;
    const hint = safe(nearestEndpointHint(pattern, this.all));
    // A name with nothing near it may belong to another Data Standard, as `parents` does.
    if (isFatal || (hint && !pattern.includes('*'))) throw new SetupError(message, { hint });
    this.workspace.monitor.warn(joined([message, hint]));
  }
}

export function nearestEndpointHint(pattern: string, all: Resource[]): string | undefined {
  const names = all.map(({ id, name }) => (hasNamespace(pattern) ? id : name));
  return didYouMean(pattern, pattern.includes('*') ? likePattern(pattern, names) : names);
}

/** The patterns of the same form that would match something. */
function likePattern(pattern: string, names: string[]): string[] {
  const length = pattern.replaceAll('*', '').length;
  return names.map((name) =>
    pattern.endsWith('*') ? `${name.slice(0, length)}*` : `*${name.slice(-length)}`,
  );
}
