import { hasChanges, idsDeletedSince, idsSince, plainId } from '../../api/changes.js';
import type { Listing } from '../../api/pager.js';
import type { Row } from '../../api/rows.js';
import type { LineIdentity } from '../../state/bookmarks.js';
import { Spool } from '../../state/spool.js';
import { type Message, say } from '../../text/message.js';
import type { Connection } from '../../workspace/connect.js';
import { readCollection } from '../collection.js';
import type { Filter } from '../filter.js';
import { identityOf } from './line-identity.js';

export interface Line {
  text: string;
  identity: LineIdentity;
}

/** What has been written to one endpoint, or deleted from it, since a version. */
export class ChangedRows {
  /** The lines of the changed rows that match the filter, by server id. */
  readonly lines = new Spool<Line>();
  private readonly ids = new Set<string>();
  private readonly keys = new Set<string>();
  private deleted = new Set<string>();

  constructor(
    private readonly connection: Connection,
    private readonly filter: Filter,
    private readonly version: number,
  ) {}

  /** Returns why the changes are not all known, if they are not. Throws `ReadFailure`. */
  async read(lineOf: (row: Row) => string): Promise<Message | undefined> {
    const { connection, filter, version } = this;
    const { client, pager } = connection;
    const { resource } = filter;
    if ((await hasChanges(client, resource, '/deletes', version)) === undefined)
      return say`the API does not show its deletes`;
    // A row that no longer matches the filter is returned only by an unfiltered read.
    if (!filter.isEmpty) await this.each({ resource }, (row) => this.note(row));
    await this.each(filter.listing, (row, part) => {
      const identity = this.note(row);
      if (filter.matches(row.value))
        this.lines.add(part, { text: lineOf(row), identity }, identity[0]);
    });
    this.deleted = await idsDeletedSince(pager, resource, version);
    if (!(await hasChanges(client, resource, '/keyChanges', version))) return undefined;
    const rekeyed = await idsSince(pager, resource, '/keyChanges', version);
    const isKnown = (id: string) => this.ids.has(id) || this.deleted.has(id);
    return [...rekeyed].every(isKnown) ? undefined : say`one of their keys has changed`;
  }

  /**
   * Whether a line of the old file is out of date. `/deletes` omits a row whose key exists again,
   * so keys are compared as well as ids.
   */
  outdates([id, key]: LineIdentity): boolean {
    return this.ids.has(plainId(id)) || this.isDeleted(id) || this.keys.has(key);
  }

  isDeleted(id: string): boolean {
    return this.deleted.has(plainId(id));
  }

  private note(row: Row): LineIdentity {
    const identity = identityOf(this.filter.resource, row);
    this.ids.add(plainId(identity[0]));
    if (identity[1]) this.keys.add(identity[1]);
    return identity;
  }

  private each(listing: Listing, visit: (row: Row, part: number) => void): Promise<void> {
    const take = (rows: Row[], part: number) => {
      for (const row of rows) visit(row, part);
    };
    return readCollection(
      this.connection,
      { ...listing, query: { ...listing.query, minChangeVersion: this.version + 1 } },
      { take, restart: () => this.lines.close() },
      this.connection.config.fetch.page_size,
    );
  }
}
