import { changeVersions } from '../api/changes.js';
import type { Query } from '../api/client.js';
import type { Listing } from '../api/pager.js';
import { SetupError } from '../errors.js';
import { isAbsent, type JsonObject } from '../json/value.js';
import { readField } from '../model/key.js';
import { meaning } from '../model/meaning.js';
import type { Field, Resource } from '../model/types.js';
import { safe, say } from '../text/message.js';
import { didYouMean } from '../text/nearest.js';
import type { Connection } from '../workspace/connect.js';

export interface QueryOptions {
  /** Query parameters that records must match, such as `{ schoolId: 255901 }`. */
  query?: Query | undefined;
}

const PAGING = /^(limit|offset|totalCount|pageToken|pageSize)$/i;
const CHANGE_VERSION = /^(min|max)ChangeVersion$/i;

/** A query as one endpoint understands it. Servers ignore some filters, so rows are checked too. */
export class Filter {
  readonly listing: Listing;
  /** The parameters that cannot be checked against a row. */
  readonly unverifiable: string[] = [];
  private readonly wanted: { field: Field; value: string }[] = [];
  private id: string | undefined;

  /**
   * A server on SQL Server matches in any letter case. With `isExact`, `matches` requires the same
   * case, except in descriptors.
   */
  constructor(
    readonly resource: Resource,
    query: Query = {},
    private readonly isExact = false,
  ) {
    const entries = Object.entries(query).map(
      ([name, value]) => [declared(resource, name) ?? name, value] as const,
    );
    this.listing = { resource, query: Object.fromEntries(entries) };
    for (const [name, value] of entries) {
      const field = resource.filters.find((candidate) => candidate.name === name);
      if (field)
        this.wanted.push({ field, value: this.comparable(field, meaning(field.scalar, value)) });
      else if (name === 'id') this.id = String(value);
      else this.unverifiable.push(name);
    }
  }

  get isEmpty(): boolean {
    return Object.keys(this.listing.query ?? {}).length === 0;
  }

  matches(record: JsonObject): boolean {
    if (this.id !== undefined && record.id !== this.id) return false;
    return this.wanted.every(({ field, value }) => {
      const found = readField(field, record);
      return !isAbsent(found) && this.comparable(field, meaning(field.scalar, found)) === value;
    });
  }

  private comparable(field: Field, text: string): string {
    return this.isExact && !field.scalar.descriptor && !this.resource.isDescriptor
      ? text
      : text.toLowerCase();
  }
}

function namesOf(resource: Resource): string[] {
  return [...resource.parameters, ...resource.filters.map(({ name }) => name)];
}

function declared(resource: Resource, name: string): string | undefined {
  return namesOf(resource).find((known) => known.toLowerCase() === name.toLowerCase());
}

/** A filter for each of the resources that has all of the query's parameters. */
export async function filtersFor(
  { client, monitor }: Connection,
  resources: Resource[],
  query: Query = {},
  { isExact = false, otherwise = 'Skipped' } = {},
): Promise<Filter[]> {
  const names = Object.keys(query);
  for (const name of names) ensureUsable(name, resources);
  for (const name of names) ensureIsVersion(name, query[name]);
  if (names.some((name) => CHANGE_VERSION.test(name)) && !(await changeVersions(client))) {
    throw new SetupError(
      say`This API has change queries turned off, and would ignore a change version.`,
      {
        hint: say`Take it out of the query.`,
      },
    );
  }
  const able = resources.filter((resource) => names.every((name) => declared(resource, name)));
  if (able.length === 0) {
    throw new SetupError(
      say`No selected endpoint has all of the parameters ${safe(names.join(', '))}.`,
      {
        hint: say`Query them one at a time.`,
      },
    );
  }
  const others = resources.filter((resource) => !able.includes(resource)).map(({ name }) => name);
  if (others.length > 0) {
    const listed =
      others.length > 20
        ? `${others.slice(0, 20).join(', ')} and ${others.length - 20} more`
        : others.join(', ');
    monitor.warn(
      say`${safe(otherwise)}, for lack of the parameter ${safe(names.join(' or '))}: ${safe(listed)}.`,
    );
  }
  return able.map((resource) => new Filter(resource, query, isExact));
}

function ensureUsable(name: string, resources: Resource[]): void {
  if (PAGING.test(name)) {
    throw new SetupError(say`The query may not set ${safe(name)}: lightbeam does the paging.`, {
      hint: say`Use fetch.page_size for the size of a page.`,
    });
  }
  if (resources.some((resource) => declared(resource, name))) return;
  const known = new Set(resources.flatMap(namesOf).filter((each) => !PAGING.test(each)));
  throw new SetupError(say`No selected endpoint has the query parameter ${safe(name)}.`, {
    hint:
      safe(didYouMean(name, known)) ??
      say`They have ${safe([...known].slice(0, 20).join(', '))}${safe(known.size > 20 ? ' and more' : '')}.`,
  });
}

/** A server ignores a change version that it cannot read, and the rows cannot show that. */
function ensureIsVersion(name: string, value: Query[string] | undefined): void {
  if (!CHANGE_VERSION.test(name) || /^\d{1,18}$/.test(String(value))) return;
  throw new SetupError(say`The query's ${safe(name)} must be a whole number.`, {
    hint: say`If it comes from a shell variable, check that the variable is set.`,
  });
}
