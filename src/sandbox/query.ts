import { spelling } from '../model/meaning.js';
import type { ServerVersion } from '../model/server.js';
import type { Field, Resource } from '../model/types.js';
import { Refused } from './answers.js';
import { filtersOf } from './filters.js';
import { storedKey } from './keys.js';

const CONTROLS = [
  'limit',
  'offset',
  'totalcount',
  'minchangeversion',
  'maxchangeversion',
  'pagetoken',
  'pagesize',
  'number',
  'id',
];

/** A GET's query string, whose names ignore letter case, as conditions in SQL. */
export class SqlQuery {
  readonly values: unknown[] = [];
  private readonly conditions: string[] = [];
  private readonly parameters: Map<string, string>;

  constructor(url: URL, resource: Resource) {
    this.parameters = new Map(
      [...url.searchParams].map(([name, value]) => [name.toLowerCase(), value]),
    );
    this.add('resource = ?', resource.id);
    this.add(
      'version BETWEEN ? AND ?',
      this.whole('minChangeVersion') ?? 0,
      this.whole('maxChangeVersion') ?? Number.MAX_SAFE_INTEGER,
    );
  }

  get where(): string {
    return this.conditions.join(' AND ');
  }

  get wantsTotal(): boolean {
    return this.text('totalCount')?.toLowerCase() === 'true';
  }

  add(condition: string, ...values: unknown[]): void {
    this.conditions.push(condition);
    this.values.push(...values);
  }

  text(name: string): string | undefined {
    return this.parameters.get(name.toLowerCase());
  }

  whole(name: string, least = 0, most = Number.MAX_SAFE_INTEGER): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new Refused('parameter', `The ${name} must be between ${least} and ${most}.`);
  }

  /** Applies the filters that this version would, and like it ignores or refuses the others. */
  filter(resource: Resource, version: ServerVersion): void {
    const fields = filtersOf(resource, version);
    const known = [...CONTROLS, ...fields.map(({ name }) => name.toLowerCase())];
    const unknown = [...this.parameters.keys()].find((name) => !known.includes(name));
    if (unknown && !version.isOds)
      throw new Refused(
        'parameter',
        `The query field '${unknown}' is not valid for this resource.`,
      );

    const given = new Map<Field, string>();
    for (const field of fields) {
      const text = this.text(field.name);
      const value = text === undefined ? undefined : spelling(field.scalar, text);
      const isDropped =
        version.isOds && field.scalar.type !== 'string' && (value === '0' || value === 'false');
      if (value !== undefined && !isDropped) given.set(field, value);
    }
    if (this.text('id') !== undefined) this.add('id = ?', this.text('id'));
    // With the whole key, the index finds the row.
    const key = resource.key.flatMap((field) => given.get(field) ?? []);
    if (key.length === resource.key.length) {
      this.add('key = ?', storedKey(resource, key));
      // A body that was stored under another model may spell these values another way.
      for (const field of resource.key) given.delete(field);
    }
    for (const [field, value] of given) this.match(field, value, resource.isDescriptor);
  }

  private match({ paths, scalar }: Field, value: string, inDescriptor: boolean): void {
    const places = `coalesce(${paths.map(() => 'body ->> ?').join(', ')}, NULL)`;
    const collation = scalar.descriptor || inDescriptor ? ' COLLATE NOCASE' : '';
    const stored = scalar.type === 'boolean' ? String(Number(value === 'true')) : value;
    this.add(
      `CAST(${places} AS TEXT) = ?${collation}`,
      ...paths.map((path) => `$.${path.text}`),
      stored,
    );
  }
}
