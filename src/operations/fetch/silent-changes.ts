import { type ChangeFeed, hasChanges, keyChangesUpTo } from '../../api/changes.js';
import { carriedResources } from '../../model/carried-keys.js';
import { PERSON_LINKS } from '../../model/exceptions.js';
import type { Resource } from '../../model/types.js';
import { fingerprint } from '../../state/cache.js';
import { type Message, safe, say } from '../../text/message.js';
import type { Connection } from '../../workspace/connect.js';

/**
 * Some claim sets also make a student visible through this association. Most clients may not read
 * it.
 */
const RESPONSIBILITIES = 'ed-fi/studentEducationOrganizationResponsibilityAssociations';

/** Looks in other endpoints for what changes an endpoint's rows without giving them a new version. */
export class SilentChanges {
  /** Cached, because many endpoints need the same change feeds checked. */
  private readonly answers = new Map<string, Promise<boolean | undefined>>();
  private readonly histories = new Map<string, Promise<string>>();
  private readonly flagsUpdatableKeys: boolean;

  constructor(private readonly connection: Connection) {
    this.flagsUpdatableKeys = [...connection.model.resources.values()].some((r) => r.keyCanChange);
  }

  /** Why the rows that have not changed since this version may still read differently, if they may. */
  async since(version: number, resource: Resource): Promise<Message | undefined> {
    const carried = carriedResources(resource);
    const types = new Set(resource.descriptors.map((use) => use.resource));
    const reasons = await Promise.all([
      ...carried.map((each) => this.ofKeys(each, version)),
      ...[...types].map((type) => this.ofDescriptors(type, version)),
      this.ofVisibility(resource, carried, version),
    ]);
    return reasons.find(Boolean);
  }

  /**
   * Digests the key changes up to this version. A database restore can undo a key change that the
   * file already shows, and leave no other trace.
   */
  async keyHistory(version: number, resource: Resource): Promise<string> {
    const digests = [resource, ...carriedResources(resource)].map((each) => {
      const question = `${each.id} ${version}`;
      const digest =
        this.histories.get(question) ?? keyChangesUpTo(this.connection.pager, each, version);
      this.histories.set(question, digest);
      return digest;
    });
    return fingerprint(...(await Promise.all(digests)));
  }

  private async ofKeys(resource: Resource, version: number): Promise<Message | undefined> {
    const hasChanged = await this.keysChanged(resource, version);
    if (hasChanged === false) return undefined;
    return hasChanged
      ? say`a key in ${safe(resource.name)} has changed`
      : say`the API does not show whether a key in ${safe(resource.name)} has changed`;
  }

  /**
   * The API stores a descriptor by number, so editing its text changes how records read without
   * giving them a new version.
   */
  private async ofDescriptors(type: Resource, version: number): Promise<Message | undefined> {
    const hasChanged = await this.ask(type, '', version);
    if (hasChanged === false) return undefined;
    return hasChanged
      ? say`the ${safe(type.name)} have changed`
      : say`the API does not show whether the ${safe(type.name)} have changed`;
  }

  /**
   * Looks for association changes that may have both hidden and revealed people. Either alone would
   * show in the row count, but together they can cancel out.
   */
  private async ofVisibility(
    resource: Resource,
    carried: Resource[],
    version: number,
  ): Promise<Message | undefined> {
    let mayReveal = false;
    let hiding: Resource | undefined;
    for (const link of this.linksOf([resource, ...carried])) {
      if (link === resource) continue;
      const hasChanged = await this.ask(link, '', version);
      if (hasChanged === undefined && link.id === RESPONSIBILITIES) continue;
      mayReveal ||= hasChanged !== false;
      const isWhole =
        (await this.ask(link, '/deletes', version)) === false &&
        (await this.keysChanged(link, version)) === false;
      if (!isWhole) hiding ??= link;
    }
    if (!mayReveal || !hiding) return undefined;
    return say`changes in ${safe(hiding.name)} may have hidden some people and revealed others`;
  }

  /**
   * The associations that make the people among these resources visible. A contact is visible
   * through a student.
   */
  private linksOf(resources: Resource[]): Set<Resource> {
    const all = this.connection.model.resources;
    const links = new Set<Resource>();
    const add = ({ id }: Resource) => {
      const more = id === 'ed-fi/students' ? [RESPONSIBILITIES] : [];
      for (const link of [...(PERSON_LINKS[id] ?? []), ...more].map((each) => all.get(each)))
        if (link) links.add(link);
    };
    resources.forEach(add);
    for (const link of links) carriedResources(link).forEach(add);
    return links;
  }

  /**
   * Whether a key has changed, or undefined if that is unknown. Without `/keyChanges`, the answer
   * is still no if the key cannot change or no row has changed.
   */
  private async keysChanged(resource: Resource, version: number): Promise<boolean | undefined> {
    const stated = await this.ask(resource, '/keyChanges', version);
    if (stated !== undefined) return stated;
    if (this.flagsUpdatableKeys && !resource.keyCanChange && !resource.isPerson) return false;
    return (await this.ask(resource, '', version)) === false ? false : undefined;
  }

  private ask(resource: Resource, feed: ChangeFeed, version: number): Promise<boolean | undefined> {
    const question = `${resource.id}${feed} ${version}`;
    const answer =
      this.answers.get(question) ?? hasChanges(this.connection.client, resource, feed, version);
    this.answers.set(question, answer);
    return answer;
  }
}
