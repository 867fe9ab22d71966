import { type LookupFailure, RemoteKeys } from '../api/remote-keys.js';
import { kindsSharingKeys } from '../model/key.js';
import { parentsOf } from '../model/order.js';
import type { Reference, Resource } from '../model/types.js';
import { joined, safe, say } from '../text/message.js';
import { didYouMean } from '../text/nearest.js';
import { matchesAny } from '../text/wildcard.js';
import type { Workspace } from '../workspace/connect.js';
import type { DataFolder } from '../workspace/data-folder.js';
import { DescriptorType } from './descriptor-type.js';
import { DescriptorCheck } from './descriptors.js';
import { extensionMatcher } from './extensions.js';
import { houseRulesOf } from './house-rules/on-demand.js';
import { LocalData } from './local-keys.js';
import type { Checks } from './record-check.js';
import { ReferenceLookup, type TargetKeys } from './reference-lookup.js';
import { type LookupScope, ReferenceCheck } from './references.js';
import { SchemaCheck } from './schema/schema-check.js';
import { type Sibling, UniquenessCheck } from './uniqueness.js';
import type { Verdicts } from './verdicts.js';

/** Puts together each endpoint's checks, and holds what they learn for the whole run. */
export class CheckBuilder {
  private readonly local: LocalData;
  private readonly types = new Map<Resource, DescriptorType>();
  private readonly remotes = new Map<Resource, RemoteKeys>();
  private readonly referred: Set<Resource>;
  private readonly scope: LookupScope;

  /** `resources` are those to be validated, in order. */
  constructor(
    private readonly workspace: Workspace,
    folder: DataFolder,
    private readonly resources: Resource[],
    verdicts: Verdicts,
  ) {
    this.local = new LocalData(workspace, folder, verdicts);
    const { remote } = workspace.config.validate.references;
    this.scope = !remote ? 'files' : workspace.pager ? 'api' : 'snapshot';
    this.referred = new Set(resources.flatMap((resource) => parentsOf(resource, 'all')));
    this.warnOfUnknownSelectors();
  }

  async checksFor(resource: Resource): Promise<Checks> {
    const { config, version } = this.workspace;
    const uses = new Set(config.validate.methods);
    const house = (await houseRulesOf(this.workspace))?.checkFor(resource);
    // The reference check is built first, because it reads the keys of a resource that refers to
    // itself.
    const references = uses.has('references') ? await this.referenceCheck(resource) : undefined;
    const keys = this.local.knownKeys(resource);
    const isReferred = uses.has('references') && this.referred.has(resource);
    if (isReferred) this.local.keep(resource, keys);
    return {
      resource,
      version,
      references,
      house,
      matchExtensions: version.isOds ? extensionMatcher(resource.shape) : undefined,
      schema: uses.has('schema') ? new SchemaCheck(resource, version) : undefined,
      descriptors: uses.has('descriptors') ? await this.descriptorCheck(resource) : undefined,
      uniqueness: uses.has('uniqueness')
        ? new UniquenessCheck(resource, keys, await this.siblingsOf(resource))
        : undefined,
      keys: isReferred && !uses.has('uniqueness') ? keys : undefined,
    };
  }

  /** Everything that kept the API from answering a look-up. */
  lookupFailures(): LookupFailure[] {
    return [...this.types.values(), ...this.remotes.values()].flatMap(
      ({ failure }) => failure ?? [],
    );
  }

  private async descriptorCheck({ descriptors }: Resource): Promise<DescriptorCheck> {
    const uses = [];
    for (const { path, resource } of descriptors) {
      const type =
        this.types.get(resource) ??
        (await DescriptorType.open(resource, this.local, this.workspace));
      this.types.set(resource, type);
      uses.push({ path, type });
    }
    return new DescriptorCheck(uses);
  }

  private remoteOf(resource: Resource): RemoteKeys | undefined {
    const { pager } = this.workspace;
    if (!pager || this.scope !== 'api') return undefined;
    const remote = this.remotes.get(resource) ?? new RemoteKeys(pager, resource);
    this.remotes.set(resource, remote);
    return remote;
  }

  /**
   * The keys of the other kinds of organization, or of program association. Kinds validated later
   * are left out, so that only the later of two clashing records is reported.
   */
  private async siblingsOf(resource: Resource): Promise<Sibling[]> {
    const siblings: Sibling[] = [];
    for (const sibling of kindsSharingKeys(resource)) {
      if (this.resources.indexOf(sibling) > this.resources.indexOf(resource)) continue;
      const keys = await this.local.keysOf(sibling);
      if (keys) siblings.push({ resource: sibling, keys });
    }
    return siblings;
  }

  private async referenceCheck(resource: Resource): Promise<ReferenceCheck> {
    const { selector, behavior, max_successes } = this.workspace.config.validate.references;
    const isListed = matchesAny(selector.map(withoutBrackets));
    const lookups: ReferenceLookup[] = [];
    for (const reference of resource.references) {
      const isSelected = isListed(selectorOf(resource, reference)) === (behavior === 'include');
      if (!isSelected) continue;
      const targetKeys: TargetKeys[] = [];
      for (const target of reference.targets) {
        const local = await this.local.keysOf(target.resource);
        targetKeys.push({ target, local, remote: this.remoteOf(target.resource) });
      }
      lookups.push(new ReferenceLookup(reference, targetKeys, max_successes));
    }
    return new ReferenceCheck(lookups, this.scope);
  }

  private warnOfUnknownSelectors(): void {
    const { model, config, monitor } = this.workspace;
    for (const selector of config.validate.references.selector) {
      const known = [...model.resources.values()].flatMap((resource) =>
        resource.references.map((reference) => selectorOf(resource, reference)),
      );
      if (known.some(matchesAny([withoutBrackets(selector)]))) continue;
      const hint = safe(didYouMean(selector, known)) ?? '';
      monitor.warn(
        joined([say`validate.references.selector ${safe(selector)} names no reference.`, hint]),
      );
    }
  }
}

const withoutBrackets = (path: string) => path.replace(/\[[\d*]*\]/g, '');

function selectorOf(resource: Resource, reference: Reference): string {
  return withoutBrackets(`${resource.name}.${reference.path.text}`);
}
