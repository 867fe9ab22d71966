import { METHODS, type Method } from '../findings/rules.js';
import { DEFAULT_LEGACY_ENCODING } from '../text/encoding.js';
import {
  bytes,
  deleteLimit,
  encoding,
  flag,
  headerName,
  headerValue,
  type Kind,
  listOf,
  mapOf,
  oneOf,
  path,
  positive,
  referencePath,
  snapshotChoice,
  text,
  url,
  whole,
  wholeOrAuto,
} from './kinds.js';
import { type HouseLevel, ruleLevels, schemaFiles } from './rule-settings.js';

export class Setting<T> {
  constructor(
    readonly kind: Kind<T>,
    readonly fallback: T,
    readonly description: string,
    /** What a key with no value means, where that is not the fallback. */
    readonly whenEmpty: T = fallback,
  ) {}
}

export interface Section {
  [key: string]: Setting<unknown> | Section;
}

const setting = <T>(kind: Kind<T>, fallback: NoInfer<T>, description: string) =>
  new Setting(kind, fallback, description);
const optional = <T>(kind: Kind<T>, description: string, whenEmpty?: NoInfer<T>) =>
  new Setting<T | undefined>(kind, undefined, description, whenEmpty);

const MEGABYTE = 1024 * 1024;

export const STORAGES = ['auto', 'local', 'network'] as const;

export const MODES = [
  'shared_instance',
  'sandbox',
  'district_specific',
  'year_specific',
  'instance_year_specific',
] as const;

/** Every setting. The reader, the `Config` type and the JSON Schema all come from this table. */
export const SETTINGS = {
  data_dir: setting(path, './', 'The folder of data files.'),
  state_dir: optional(path, 'Where the ledger and the cache are kept.'),
  state_storage: setting(oneOf(STORAGES), 'auto', 'Whether state_dir is on network storage.'),
  backup_dir: optional(path, 'Where records are saved before they are deleted.'),
  namespace: setting(text, 'ed-fi', 'The namespace that endpoint names are looked up in first.'),
  namespace_overrides: setting(mapOf(text, listOf(text)), {}, 'Endpoints of other namespaces.'),
  natural_keys: setting(mapOf(text, listOf(text)), {}, 'The natural keys of single endpoints.'),
  encoding: setting(encoding, DEFAULT_LEGACY_ENCODING, 'The encoding of lines that are not UTF-8.'),
  edfi_api: {
    base_url: optional(url, 'The address that answers with the discovery document.'),
    version: setting(whole(3, 3), 3, 'Always 3, for every API from ODS/API 3 on.'),
    mode: optional(oneOf(MODES), 'How an ODS/API 5 or 6 routes requests.', 'shared_instance'),
    year: optional(whole(1900, 9999), 'The school year, where the routes have one.'),
    instance_code: optional(text, 'The instance or tenant, where the routes have one.'),
    client_id: optional(text, 'The API key.'),
    client_secret: optional(text, 'The API secret.'),
    access_token: optional(text, 'A token to use instead of asking for one.'),
    scope: optional(text, 'The scope to ask for with the token.'),
    token_cache: setting(flag, false, 'Share one token between runs through state_dir.'),
    profile: optional(text, 'The API Profile to read and write through.'),
    use_snapshot: setting(snapshotChoice, false, 'Read from a snapshot of the ODS.'),
    state_key: optional(text, 'Names the database behind these credentials in the ledger.'),
    oauth_url: optional(url, 'Replaces the discovered token URL.'),
    dependencies_url: optional(url, 'Replaces the discovered dependencies URL.'),
    open_api_metadata_url: optional(url, 'Replaces the discovered list of OpenAPI documents.'),
    descriptors_swagger_url: optional(url, 'Replaces the discovered descriptors document.'),
    resources_swagger_url: optional(url, 'Replaces the discovered resources document.'),
  },
  connection: {
    pool_size: setting(
      wholeOrAuto(1, 1000),
      8,
      'The most requests under way at once, or auto to follow the API.',
    ),
    max_pool_size: setting(whole(1, 1000), 64, 'The ceiling of pool_size: auto.'),
    timeout: setting(positive, 60, 'Seconds to wait for the API to connect or say more.'),
    num_retries: setting(whole(0), 10, 'How often a request is tried again.'),
    backoff_factor: setting(positive, 1.5, 'How much longer each wait is than the last.'),
    retry_statuses: setting(
      listOf(whole(100, 599)),
      [429, 500, 502, 503, 504],
      'The HTTP statuses that are tried again.',
    ),
    headers: setting(mapOf(headerName, headerValue), {}, 'Further headers for the API.'),
    rate_limit: optional(positive, 'The most requests a second.'),
    verify_ssl: setting(flag, true, "Check the API's certificate."),
    ca_file: optional(path, 'A PEM file of further certificate authorities to trust.'),
  },
  validate: {
    methods: setting<Method[]>(
      listOf(oneOf(METHODS), METHODS),
      ['schema', 'descriptors', 'uniqueness'],
      'The checks to run, or "*" for all.',
    ),
    rules: setting(ruleLevels, {}, 'The level of single rules.'),
    schemas: setting(schemaFiles, [], 'House rules: JSON Schema files, by endpoint or wildcard.'),
    references: {
      selector: setting(listOf(referencePath), [], 'References, as endpoint.path.toReference.'),
      behavior: setting(oneOf(['exclude', 'include']), 'exclude', 'What the selector does.'),
      remote: setting(flag, true, 'Ask the API about what the data files do not hold.'),
      max_failures: optional(whole(1), 'Stop after this many records have failed.'),
      max_successes: optional(whole(1), 'Stop asking about a reference after this many hits.'),
    },
  },
  fetch: { page_size: setting(whole(1), 100, 'Records in each page that fetch asks for.') },
  count: { separator: setting(text, '\t', 'What stands between the columns of count.') },
  sync: {
    name: optional(text, 'The name of this data set. By default, the absolute data_dir.'),
    max_delete: optional(deleteLimit, 'The most that sync may delete.'),
  },
  limits: {
    record_size: setting(bytes, 16 * MEGABYTE, 'The largest record.'),
    depth: setting(whole(1, 1000), 64, 'The deepest nesting in a record.'),
    reply_size: setting(bytes, 64 * MEGABYTE, 'The largest reply from the API.'),
    yaml_aliases: setting(whole(0), 100, 'How often aliases in this file may expand.'),
  },
  force_delete: setting(flag, false, 'Delete without asking.'),
  fail_on: setting(
    oneOf(['any', 'all']),
    'any',
    'Exit 1 when any record fails, or only when all do.',
  ),
  log_level: setting(
    oneOf(['DEBUG', 'INFO', 'WARNING', 'ERROR'], { warn: 'WARNING', critical: 'ERROR' }),
    'INFO',
    'How much goes to standard error.',
  ),
  show_stacktrace: setting(flag, false, 'Print the stack trace of an error.'),
} satisfies Section;

type Values<S> = { readonly [K in keyof S]: S[K] extends Setting<infer T> ? T : Values<S[K]> };

/**
 * The settings under their names in lightbeam.yaml. Reading one whose `${NAME}` is unset throws.
 */
export interface Config extends Values<typeof SETTINGS> {
  /** The file that it came from, if any. */
  readonly file: string | undefined;
  /** Unknown keys and the like. */
  readonly warnings: readonly string[];
  /** The entries of `validate.rules` that name no built-in rule, and so must name a house rule. */
  readonly houseLevels: readonly HouseLevel[];
}

/** Reads a setting without throwing: one whose `${NAME}` is unset gives undefined. */
export function ifSet<S extends object, K extends keyof S>(section: S, key: K): S[K] | undefined {
  return Object.getOwnPropertyDescriptor(section, key)?.value;
}
