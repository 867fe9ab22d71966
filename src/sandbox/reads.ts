import { parseJson } from '../json/parse.js';
import { asObject, isObject, stringify } from '../json/value.js';
import { fillImpliedReferences } from '../model/implied-references.js';
import { referredKey } from '../model/key.js';
import type { ServerVersion } from '../model/server.js';
import { nounOf } from '../model/shapes.js';
import type { Resource } from '../model/types.js';
import { capitalize } from '../text/words.js';
import { invalid, jsonAnswer, jsonTextAnswer, Refused, type SandboxAnswer } from './answers.js';
import { SqlQuery } from './query.js';
import type { Storage, Stored } from './storage.js';
import { ENROLLMENTS, STUDENTS } from './writes.js';

const OLD_DEFAULT_LIMIT = 25;
const PAGES_PER_PARTITION = 5;
const NO_END = Number.MAX_SAFE_INTEGER;

interface KeyChangeRow {
  id: string;
  version: number;
  old_values: string;
  new_values: string;
}

/** The sandbox's answers to GET. */
export class Reads {
  private readonly hasCursors: boolean;

  constructor(
    private readonly storage: Storage,
    private readonly version: ServerVersion,
    private readonly options: { maxPageSize: number; requireEnrollment: boolean },
  ) {
    this.hasCursors = version.atLeast(7, 3) && version.isOds;
  }

  list(resource: Resource, url: URL): SandboxAnswer {
    const query = this.matching(resource, url);
    const headers = this.totalOf(query, 'records');
    if (!this.version.isOds && (query.text('pageToken') ?? query.text('pageSize')) !== undefined)
      throw new Refused('parameter', 'This version has no cursor paging.');
    const cursor = this.hasCursors ? cursorOf(query) : undefined;
    if (cursor) query.add('position BETWEEN ? AND ?', ...cursor);
    const rows = this.page<Stored>(query, 'records', 'position', cursor ? 'pageSize' : 'limit');
    const last = rows.at(-1);
    if (last && this.hasCursors)
      headers['Next-Page-Token'] = tokenFor(last.position + 1, cursor?.[1] ?? NO_END);
    return jsonTextAnswer(`[${rows.map((row) => this.render(resource, row)).join(',')}]`, headers);
  }

  partitions(resource: Resource, url: URL): SandboxAnswer {
    if (!this.hasCursors) throw notAnId();
    const query = this.matching(resource, url);
    const wanted = query.whole('number', 1, 200) ?? 10;
    const rows = this.storage.select<Stored>(
      `SELECT position FROM records WHERE ${query.where} ORDER BY position`,
      ...query.values,
    );
    const size = Math.max(
      Math.ceil(rows.length / wanted),
      PAGES_PER_PARTITION * this.options.maxPageSize,
    );
    const starts = rows.filter((_, index) => index % size === 0).map(({ position }) => position);
    return jsonAnswer({
      pageTokens: starts.map((start, index) => tokenFor(start, (starts[index + 1] ?? NO_END) - 1)),
    });
  }

  deletes(resource: Resource, url: URL): SandboxAnswer {
    const query = new SqlQuery(url, resource);
    if (this.version.atLeast(6))
      query.add(
        'NOT EXISTS (SELECT 1 FROM records WHERE resource = deletes.resource AND key = deletes.key)',
      );
    const rows = this.page<{ id: string; version: number; key_values: string }>(
      query,
      'deletes',
      'version',
      'limit',
    );
    const entries = rows.map(({ id, version, key_values }) =>
      this.version.atLeast(6)
        ? { id, changeVersion: version, keyValues: parseJson(key_values) }
        : { Id: id, ChangeVersion: version },
    );
    return jsonTextAnswer(stringify(entries), this.totalOf(query, 'deletes'));
  }

  /** A record whose key has changed more than once in the window has one entry, from first to last. */
  keyChanges(resource: Resource, url: URL): SandboxAnswer {
    if (!this.version.atLeast(6)) throw notAnId();
    const query = new SqlQuery(url, resource);
    const [window, values] = [query.where, [...query.values]];
    query.add(
      `version IN (SELECT max(version) FROM key_changes WHERE ${window} GROUP BY id)`,
      ...values,
    );
    const first = `SELECT old_values FROM key_changes WHERE ${window} AND id = ? ORDER BY version LIMIT 1`;
    const entries = this.page<KeyChangeRow>(query, 'key_changes', 'version', 'limit').map(
      (last) => ({
        id: last.id,
        changeVersion: last.version,
        oldKeyValues: parseJson(
          (this.storage.select<KeyChangeRow>(first, ...values, last.id)[0] ?? last).old_values,
        ),
        newKeyValues: parseJson(last.new_values),
      }),
    );
    return jsonTextAnswer(stringify(entries), this.totalOf(query, 'key_changes'));
  }

  /** The record with what a server adds to it. */
  render(resource: Resource, { id, body, version, modified, position }: Stored): string {
    const record = asObject(parseJson(body));
    if (this.version.isOds) fillImpliedReferences(resource, record);
    for (const { path, targets } of resource.references) {
      path.visit(record, (reference) => {
        for (const target of targets) {
          const parent = this.storage.byKey(target.resource, referredKey(target, reference) ?? []);
          if (!parent || !isObject(reference)) continue;
          reference.link = {
            rel: capitalize(nounOf(target.resource.shape.name)),
            href: `/${parent.resource}/${parent.id}`,
          };
          return;
        }
      });
    }
    const number =
      resource.isDescriptor && !this.version.atLeast(7, 2)
        ? { [`${nounOf(resource.shape.name)}Id`]: position }
        : {};
    const _lastModifiedDate = this.version.atLeast(6, 1) ? modified : undefined;
    return stringify({ id, ...number, ...record, _etag: String(version), _lastModifiedDate });
  }

  private matching(resource: Resource, url: URL): SqlQuery {
    const query = new SqlQuery(url, resource);
    query.filter(resource, this.version);
    if (this.options.requireEnrollment && resource.id === STUDENTS) {
      const children = 'SELECT 1 FROM links JOIN records AS other ON other.position = child';
      query.add(
        `EXISTS (${children} WHERE parent = records.position AND other.resource = ?)`,
        ENROLLMENTS,
      );
    }
    return query;
  }

  private page<Row>(query: SqlQuery, table: string, order: string, sizeName: string): Row[] {
    const { maxPageSize } = this.options;
    const usual = this.version.atLeast(6) ? maxPageSize : Math.min(OLD_DEFAULT_LIMIT, maxPageSize);
    const sql = `SELECT * FROM ${table} WHERE ${query.where} ORDER BY ${order} LIMIT ? OFFSET ?`;
    return this.storage.select<Row>(
      sql,
      ...query.values,
      query.whole(sizeName, 0, maxPageSize) ?? usual,
      query.whole('offset') ?? 0,
    );
  }

  private totalOf(query: SqlQuery, table: string): Record<string, string> {
    if (!query.wantsTotal) return {};
    const [row] = this.storage.select<{ total: number }>(
      `SELECT count(*) AS total FROM ${table} WHERE ${query.where}`,
      ...query.values,
    );
    return { 'Total-Count': String(row?.total) };
  }
}

/**
 * The answer of a version without this route, which takes the last path segment for a record's id.
 */
function notAnId(): Refused {
  return invalid([{ path: '$.id', message: 'The value is not a valid id.' }]);
}

function tokenFor(first: number, last: number): string {
  return Buffer.from(`${first},${last}`).toString('base64url');
}

function cursorOf(query: SqlQuery): [first: number, last: number] | undefined {
  const token = query.text('pageToken');
  if (token === undefined) return undefined;
  const [, first, last] = /^(\d+),(\d+)$/.exec(Buffer.from(token, 'base64url').toString()) ?? [];
  const isMixed =
    query.wantsTotal || query.text('offset') !== undefined || query.text('limit') !== undefined;
  if (first && !isMixed) return [Number(first), Number(last)];
  throw new Refused('parameter', 'Cursor paging takes a valid pageToken and no offset or count.');
}
