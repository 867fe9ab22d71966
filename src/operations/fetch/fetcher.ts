import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Row } from '../../api/rows.js';
import type { Tally } from '../../findings/tally.js';
import type { Resource } from '../../model/types.js';
import { type Message, safe, say } from '../../text/message.js';
import type { Connection } from '../../workspace/connect.js';
import { type EndpointFiles, listEndpointFiles } from '../../workspace/endpoint-files.js';
import { readCollection } from '../collection.js';
import type { Filter } from '../filter.js';
import { reportUnreadable } from '../read-failure.js';
import { EndpointFile, fileFor } from './endpoint-file.js';
import type { ReferenceFollower } from './follow.js';
import type { Incremental } from './incremental.js';
import { identityOf } from './line-identity.js';
import { type ProjectionOptions, projection } from './projection.js';

export interface FetchSetup extends ProjectionOptions {
  folder: string;
  follower: ReferenceFollower | undefined;
  incremental: Incremental | undefined;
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
    const { incremental, follower } = this.setup;
    const { file, lineOf } = this.outputOf(resource);
    try {
      const outcome = await incremental?.apply({ filter, file, lineOf });
      const changed = typeof outcome === 'number' ? outcome : undefined;
      if (typeof outcome === 'object') this.startOver(resource, outcome);
      if (changed === undefined) await this.fetchAll(filter);
      // Followed references may still add to this file.
      if (follower) return;
      // A file that has a bookmark mirrors the API, so it is replaced even if no row is left.
      const mayBeEmpty = outcome !== undefined;
      this.finish(resource, mayBeEmpty, changed);
      if (file.count > 0 || mayBeEmpty) await incremental?.save({ filter, file, lineOf });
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

  private startOver(resource: Resource, reason: Message): void {
    this.connection.monitor.notice(
      'info',
      say`Fetching all ${safe(resource.name)} again: ${reason}.`,
    );
    this.outputOf(resource).file.discard();
  }

  private add(resource: Resource, rows: Row[], part?: number): void {
    const { file, lineOf } = this.outputOf(resource);
    for (const row of rows) {
      file.add(lineOf(row), this.setup.incremental && identityOf(resource, row), part);
      this.setup.follower?.add(resource, row);
    }
    this.connection.monitor.advance(resource.name, rows.length);
  }

  private finish(resource: Resource, mayBeEmpty = false, changed?: number): void {
    const { file } = this.outputOf(resource);
    if (file.count > 0 || mayBeEmpty) file.finish();
    else if (existsSync(file.path)) {
      this.connection.monitor.warn(
        say`The API returned no ${safe(resource.name)}, so the old ${safe(file.path)} was kept.`,
      );
    }
    const counts = this.tally.of(resource.name);
    counts.succeeded = changed ?? file.count;
    counts.skipped = file.count - counts.succeeded;
  }

  private fail(resource: Resource, error: unknown): void {
    const output = this.outputOf(resource);
    output.file.discard();
    output.hasFailed = true;
    reportUnreadable(this.tally, resource, error);
  }

  /**
   * Prefers the file that already holds the endpoint. A stale copy left beside a new file could
   * override it in a later send.
   */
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
    const output = this.outputs.get(resource) ?? {
      file: new EndpointFile(this.pathOf(resource)),
      lineOf: projection(resource, this.setup),
      hasFailed: false,
    };
    this.outputs.set(resource, output);
    return output;
  }
}
