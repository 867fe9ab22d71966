import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { ChangeVersions } from '../../api/changes.js';
import type { Row } from '../../api/rows.js';
import type { Tally } from '../../findings/tally.js';
import type { Resource } from '../../model/types.js';
import { stampOf } from '../../records/folder.js';
import type { Connection } from '../../run/connect.js';
import { type EndpointFiles, listEndpointFiles } from '../../run/endpoint-files.js';
import type { Bookmarks } from '../../state/bookmarks.js';
import { fingerprint } from '../../state/cache.js';
import { safe, say } from '../../text/message.js';
import { readCollection } from '../collection.js';
import type { Filter } from '../filter.js';
import { reportUnreadable } from '../read-failure.js';
import { EndpointFile, fileFor } from './endpoint-file.js';
import type { ReferenceFollower } from './follow.js';
import { applyChanges } from './incremental.js';
import { type ProjectionOptions, projection } from './projection.js';

export interface FetchSetup extends ProjectionOptions {
  folder: string;
  follower: ReferenceFollower | undefined;
  incremental: { bookmarks: Bookmarks; versions: ChangeVersions } | undefined;
}

interface Output {
  file: EndpointFile;
  lineOf: (row: Row) => string;
  hasFailed: boolean;
}

/** Writes endpoints to their files. */
export class Fetcher {
  private readonly outputs = new Map<Resource, Output>();
  private existing: EndpointFiles['entries'] | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly tally: Tally,
    private readonly setup: FetchSetup,
  ) {}

  async fetch(filter: Filter): Promise<void> {
    const { resource } = filter;
    const { file } = this.outputOf(resource);
    try {
      const changed = await this.update(filter);
      if (changed === undefined) await this.fetchAll(filter);
      // Followed references may still add to this file.
      if (this.setup.follower) return;
      this.finish(resource, changed);
      this.saveBookmark(filter, file);
    } catch (error) {
      this.fail(resource, error);
    }
  }

  async followReferences(follower: ReferenceFollower): Promise<void> {
    await follower.follow(
      (resource, row) => this.add(resource, [row]),
      (resource, error) => this.fail(resource, error),
    );
    for (const [resource, { hasFailed }] of this.outputs) if (!hasFailed) this.finish(resource);
  }

  /** Leaves the old files as they were, wherever a new one is not complete. */
  abandon(): void {
    for (const { file } of this.outputs.values()) file.discard();
  }

  private fetchAll(filter: Filter): Promise<void> {
    const { resource, listing } = filter;
    const { file } = this.outputOf(resource);
    const take = (rows: Row[], part: number) =>
      this.add(
        resource,
        filter.isEmpty ? rows : rows.filter(({ value }) => filter.matches(value)),
        part,
      );
    return readCollection(
      this.connection,
      listing,
      { take, restart: () => file.discard() },
      this.connection.config.fetch.page_size,
    );
  }

  /** The number of changed records, or undefined if everything must be fetched. */
  private async update(filter: Filter): Promise<number | undefined> {
    const { incremental } = this.setup;
    const { file, lineOf } = this.outputOf(filter.resource);
    const bookmark = incremental?.bookmarks.find(file.path, this.requestOf(filter));
    if (!incremental || !bookmark) return undefined;
    const outcome = await applyChanges(this.connection, {
      filter,
      file,
      lineOf,
      bookmark,
      versions: incremental.versions,
    });
    if (typeof outcome === 'number') return outcome;
    this.connection.monitor.notice(
      'info',
      say`Fetching all ${safe(filter.resource.name)} again: ${outcome}.`,
    );
    file.discard();
    return undefined;
  }

  private add(resource: Resource, rows: Row[], part?: number): void {
    const { file, lineOf } = this.outputOf(resource);
    for (const row of rows) {
      file.add(lineOf(row), row.id, part);
      this.setup.follower?.add(resource, row);
    }
    this.connection.monitor.advance(resource.name, rows.length);
  }

  /** An update that leaves no records does empty the file: there the deletes are known. */
  private finish(resource: Resource, changed?: number): void {
    const { file } = this.outputOf(resource);
    if (file.count > 0 || changed !== undefined) file.finish();
    else if (existsSync(file.path)) {
      this.connection.monitor.warn(
        say`The API returned no ${safe(resource.name)}, so the old ${safe(file.path)} was kept.`,
      );
    }
    const counts = this.tally.of(resource.name);
    counts.succeeded = changed ?? file.count;
    counts.skipped = file.count - counts.succeeded;
  }

  private saveBookmark(filter: Filter, file: EndpointFile): void {
    const { incremental } = this.setup;
    if (!incremental || file.count === 0) return;
    const bookmark = {
      version: incremental.versions.newest,
      stamp: stampOf([file.path]),
      ids: file.ids(),
    };
    incremental.bookmarks.save(file.path, this.requestOf(filter), bookmark);
  }

  private fail(resource: Resource, error: unknown): void {
    const output = this.outputOf(resource);
    output.file.discard();
    output.hasFailed = true;
    reportUnreadable(this.tally, resource, error);
  }

  /** All that decides what a file holds. A bookmark is good only for the same again. */
  private requestOf({ resource, listing }: Filter): string {
    const { keepKeys = [], dropKeys = [], portable = false } = this.setup;
    return fingerprint(
      resource.id,
      listing.query,
      keepKeys,
      dropKeys,
      portable,
      this.connection.config.edfi_api.profile,
    );
  }

  /** The file that holds the endpoint already, if there is one. An old copy beside it would win a later send. */
  private pathOf(resource: Resource): string {
    const { folder } = this.setup;
    this.existing ??= listEndpointFiles(folder, this.connection.model).entries;
    const files = this.existing.flatMap((entry) =>
      entry.resource === resource ? entry.files : [],
    );
    const spellings = [resource.name, resource.id].map((name) =>
      join(folder, `${name}.jsonl`).toLowerCase(),
    );
    const path =
      files.find((file) => spellings.includes(file.toLowerCase())) ?? fileFor(folder, resource);
    const other = files.find((file) => file !== path);
    if (other)
      this.connection.monitor.warn(
        say`${safe(other)} also holds ${safe(resource.name)}, and is left as it is.`,
      );
    return path;
  }

  private outputOf(resource: Resource): Output {
    const { incremental } = this.setup;
    const output = this.outputs.get(resource) ?? {
      file: new EndpointFile(this.pathOf(resource), !!incremental),
      lineOf: projection(resource, this.setup),
      hasFailed: false,
    };
    this.outputs.set(resource, output);
    return output;
  }
}
