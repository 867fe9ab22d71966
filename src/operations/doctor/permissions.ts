import type { Client } from '../../api/client.js';
import { tryParseJson } from '../../json/parse.js';
import { asList, asObject, asText, type Json } from '../../json/value.js';
import type { Resource } from '../../model/types.js';

/** What `token_info` says that a client may touch. */
export class Permissions {
  private constructor(private readonly info: Record<string, Json | undefined>) {}

  /** Undefined where the API does not offer it. */
  static async of(client: Client): Promise<Permissions | undefined> {
    const reply = await client.tokenInfo();
    const info = asObject(reply.status === 200 ? tryParseJson(reply.body) : undefined);
    return info.active === undefined ? undefined : new Permissions(info);
  }

  get profiles(): string[] {
    return asList(this.info.assigned_profiles).map(String);
  }

  describe(): string {
    const { claim_set, education_organizations, namespace_prefixes } = this.info;
    const organizations = asList(education_organizations).map((each) =>
      String(asObject(each).education_organization_id),
    );
    const list = (items: string[]) =>
      items.length > 10 ? `${items.slice(0, 10).join(', ')} and more` : items.join(', ') || 'none';
    const claimSet = asText(claim_set) ?? asText(asObject(claim_set).name);
    return [
      claimSet && `claim set ${claimSet}`,
      `organizations ${list(organizations)}`,
      `namespaces ${list(asList(namespace_prefixes).map(String))}`,
      this.profiles.length > 0 && `profiles ${list(this.profiles)}`,
    ]
      .filter(Boolean)
      .join('; ');
  }

  /** Whether the client may create this resource. True if the API lists none, as before 7.3. */
  mayCreate({ id }: Resource): boolean {
    const resources = asList(this.info.resources).map(asObject);
    const entry = resources.find(
      ({ resource }) => String(resource).toLowerCase() === `/${id.toLowerCase()}`,
    );
    return resources.length === 0 || asList(entry?.operations).includes('Create');
  }
}
