import { existsSync } from 'node:fs';
import { type ChangeVersions, changeVersions } from '../../api/changes.js';
import { grantsOf } from '../../api/grants.js';
import { ReadFailure, type Row } from '../../api/rows.js';
import { ifSet } from '../../config/settings.js';
import { reasonOf } from '../../errors.js';
import { readRecords } from '../../records/reader.js';
import { type Bookmark, Bookmarks } from '../../state/bookmarks.js';
import { fingerprint } from '../../state/cache.js';
import type { Ledger } from '../../state/ledger.js';
import { type Message, safe, say } from '../../text/message.js';
import type { Connection } from '../../workspace/connect.js';
import type { Filter } from '../filter.js';
import { ChangedRows, type Line } from './changed-rows.js';
import type { EndpointFile } from './endpoint-file.js';
import { contentStamp } from './line-identity.js';
import type { ProjectionOptions } from './projection.js';
import { SilentChanges } from './silent-changes.js';
import { SpotCheck } from './spot-check.js';

export interface Update {
  filter: Filter;
  file: EndpointFile;
  lineOf: (row: Row) => string;
}

/** Brings files up to date from their bookmarks, where the result is sure to equal a full fetch. */
export class Incremental {
  private readonly silentChanges: SilentChanges;

  private constructor(
    private readonly connection: Connection,
    private readonly bookmarks: Bookmarks,
    private readonly projection: ProjectionOptions,
    private readonly now: ChangeVersions & { access: string },
  ) {
    this.silentChanges = new SilentChanges(connection);
  }

  /**
   * Undefined if the API has no change versions. The version is read first, so that whatever
   * changes during the fetch comes again next time.
   */
  static async begin(connection: Connection, ledger: Ledger, projection: ProjectionOptions) {
    const versions = await changeVersions(connection.client);
    if (!versions) return undefined;
    const { edfi_api } = connection.config;
    const grants = await grantsOf(connection.client);
    const access = fingerprint(
      ifSet(edfi_api, 'client_id'),
      edfi_api.scope,
      edfi_api.profile,
      grants,
    );
    return new Incremental(connection, new Bookmarks(ledger), projection, { ...versions, access });
  }

  /**
   * Writes the old file's lines again with the changes since its bookmark. Returns how many records
   * were fetched, or why everything must be, or nothing for a file without a bookmark.
   */
  async apply(update: Update): Promise<number | Message | undefined> {
    const { filter, file } = update;
    const bookmark = this.bookmarks.find(file.path);
    if (!bookmark) return undefined;
    const changes = new ChangedRows(this.connection, filter, bookmark.version);
    try {
      return (
        (await this.whyUnusable(update, bookmark)) ??
        (await this.silentChanges.since(bookmark.version, filter.resource)) ??
        (await changes.read(update.lineOf)) ??
        (await this.undoneKeyChange(filter, bookmark)) ??
        (await this.merge(update, bookmark, changes))
      );
    } catch (error) {
      if (!(error instanceof ReadFailure)) throw error;
      return say`the API does not show its changes (${reasonOf(error)})`;
    } finally {
      changes.lines.close();
    }
  }

  /** Saves the bookmark of a file that has just been written. */
  async save({ filter, file }: Update): Promise<void> {
    const keyHistory = await this.silentChanges
      .keyHistory(this.now.newest, filter.resource)
      .catch((error) => {
        if (error instanceof ReadFailure) return null;
        throw error;
      });
    this.bookmarks.save(file.path, {
      request: this.requestOf(filter),
      access: this.now.access,
      version: this.now.newest,
      stamp: await contentStamp(file.path),
      identities: file.identities(),
      keyHistory,
    });
  }

  /** Why the bookmark cannot be used, as far as that is known without another request. */
  private async whyUnusable(
    { filter, file }: Update,
    bookmark: Bookmark,
  ): Promise<Message | undefined> {
    const { access, oldest, newest } = this.now;
    const [unverifiable] = filter.unverifiable;
    if (bookmark.access === null) return say`an earlier lightbeam fetched them last`;
    if (bookmark.access !== access)
      return say`the client, its scope, its profile or its permissions have changed`;
    if (bookmark.request !== this.requestOf(filter))
      return say`the API, the query or the keys to keep have changed`;
    if (unverifiable) return say`${safe(unverifiable)} cannot be applied to changes`;
    if (bookmark.version > newest) return say`the API's change versions have gone back`;
    if (bookmark.version + 1 < oldest)
      return say`the API's change versions no longer reach back to the last fetch`;
    if (!existsSync(file.path)) return say`the file is gone`;
    if ((await contentStamp(file.path)) !== bookmark.stamp) return say`the file has changed since`;
    return undefined;
  }

  private async undoneKeyChange(
    { resource }: Filter,
    { version, keyHistory }: Bookmark,
  ): Promise<Message | undefined> {
    const isSame = (await this.silentChanges.keyHistory(version, resource)) === keyHistory;
    return isSame
      ? undefined
      : say`the API's past key changes are not as they were, as after a restore`;
  }

  private async merge(
    { filter, file, lineOf }: Update,
    { version, identities }: Bookmark,
    changes: ChangedRows,
  ): Promise<number | Message> {
    const { pager, config, monitor } = this.connection;
    const check = new SpotCheck(pager, filter, lineOf, version);
    if (!(await check.prepare())) return say`the API does not count them`;
    const placed = new Set<string>();
    const place = (line: Line | undefined) => {
      if (!line || placed.has(line.identity[0]) || changes.isDeleted(line.identity[0])) return;
      file.add(line.text, line.identity);
      placed.add(line.identity[0]);
    };
    // These lines came from the API, so only the limit on a reply applies to them.
    const limits = { ...config.limits, record_size: config.limits.reply_size };
    for await (const records of readRecords([file.path], { encoding: 'utf-8', limits })) {
      monitor.throwIfStopped();
      for (const { ordinal, text } of records) {
        const identity = identities[ordinal];
        if (!identity) return say`the file has changed since`;
        if (changes.outdates(identity)) {
          place(changes.lines.get(identity[0]));
          continue;
        }
        file.add(text, identity);
        check.keep(text, identity);
      }
    }
    for (const { item } of changes.lines) place(item);
    // Enrolling a student reveals their old records, and no change version tells of that.
    if (!check.countAgrees()) return say`the API's count differs from the file's`;
    if (await check.rowsAgree()) return placed.size;
    return say`records differ that the API calls unchanged, as after a rebuild`;
  }

  /** A digest of everything but the credentials that decides what a file holds. */
  private requestOf({ resource, listing }: Filter): string {
    const { keepKeys = [], dropKeys = [], portable = false } = this.projection;
    const { release } = this.connection.client.discovery;
    return fingerprint(release, resource.id, listing.query, keepKeys, dropKeys, portable);
  }
}
