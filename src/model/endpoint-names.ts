import { matchesAny } from '../text/wildcard.js';
import type { Endpoint } from './openapi.js';

/** The settings that say which namespace a bare endpoint name means. */
export interface NamespaceSettings {
  namespace: string;
  namespace_overrides: Partial<Record<string, string[]>>;
}

export const CORE_NAMESPACE = 'ed-fi';

export const idOf = ({ namespace, name }: Endpoint) => `${namespace}/${name}`;

/** Routes ignore letter case, and states write their namespaces both ways. */
export function isSameNamespace(one: string, other: string): boolean {
  return one.toLowerCase() === other.toLowerCase();
}

/**
 * What each endpoint is called in files, selectors and reports. That is its bare name, unless the
 * settings prefer another namespace's endpoint of that name. Then it is `{namespace}/{name}`.
 */
export function endpointNames(
  endpoints: Endpoint[],
  settings: NamespaceSettings,
): (endpoint: Endpoint) => string {
  const owners = new Map<string, Endpoint>();
  for (const endpoint of endpoints) {
    const currentOwner = owners.get(endpoint.name.toLowerCase());
    if (!currentOwner || preference(endpoint, settings) > preference(currentOwner, settings)) {
      owners.set(endpoint.name.toLowerCase(), endpoint);
    }
  }
  return (endpoint) => {
    const owner = owners.get(endpoint.name.toLowerCase()) ?? endpoint;
    return idOf(owner) === idOf(endpoint) ? endpoint.name : idOf(endpoint);
  };
}

function preference({ namespace, name }: Endpoint, settings: NamespaceSettings): number {
  const overrides = Object.entries(settings.namespace_overrides).flatMap(([key, names = []]) =>
    isSameNamespace(key, namespace) ? names : [],
  );
  if (matchesAny(overrides)(name)) return 3;
  if (isSameNamespace(namespace, settings.namespace)) return 2;
  return isSameNamespace(namespace, CORE_NAMESPACE) ? 1 : 0;
}
