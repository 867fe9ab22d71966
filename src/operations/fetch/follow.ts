import { Lookup } from '../../api/lookup.js';
import { inParallel } from '../../api/pool.js';
import { ReadFailure, type Row, rowFrom } from '../../api/rows.js';
import { KeyIndex } from '../../keys/key-index.js';
import { type Key, keyText, type Parent, parentsIn, readKey } from '../../model/key.js';
import { parentsOf } from '../../model/order.js';
import type { Resource } from '../../model/types.js';
import { Spool } from '../../state/spool.js';
import { safe, say } from '../../text/message.js';
import { plural } from '../../text/words.js';
import type { Connection } from '../../workspace/connect.js';
import { readCollection } from '../collection.js';

/** A record that is referred to. An abstract reference has a candidate for each kind. */
type Wanted = Parent[];

/** Finds what fetched records refer to, what those refer to, and so on. */
export class ReferenceFollower {
  private readonly held = new Map<Resource, KeyIndex>();
  private readonly seen = new Set<string>();
  private readonly lookups = new Map<Resource, Lookup>();
  private readonly referred: Set<Resource>;
  private wanted = new Map<string, Wanted>();

  constructor(
    private readonly connection: Connection,
    private readonly isExcluded: (resource: Resource) => boolean,
  ) {
    this.referred = new Set(
      [...connection.model.resources.values()].flatMap((each) => parentsOf(each, 'all')),
    );
  }

  /** Notes a record that has been fetched. */
  add(resource: Resource, { value }: Row): void {
    const key =
      resource.isDescriptor || this.referred.has(resource) ? readKey(resource, value) : undefined;
    if (key) this.heldOf(resource).add(key);
    const byPath = new Map<string, Wanted>();
    for (const parent of parentsIn(resource, value)) {
      if (!this.isExcluded(parent.resource))
        byPath.set(parent.at, [...(byPath.get(parent.at) ?? []), parent]);
    }
    for (const candidates of byPath.values()) {
      const name = candidates.map(nameOf).join();
      if (!this.seen.has(name)) this.wanted.set(name, candidates);
      this.seen.add(name);
    }
  }

  async follow(
    take: (resource: Resource, row: Row) => void,
    fail: (resource: Resource, error: unknown) => void,
  ): Promise<void> {
    const unfound = new Map<string, number>();
    while (this.wanted.size > 0) {
      // Sorted, so that the files come out the same whichever page arrived first.
      let open = [...this.wanted].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, wanted]) => wanted);
      this.wanted = new Map();
      for (let turn = 0; open.length > 0; turn++) {
        open = open.filter((candidates) => !candidates.some((parent) => this.holds(parent)));
        for (const [first] of open.filter((candidates) => candidates.length === turn)) {
          const name = first?.resource.name ?? '';
          unfound.set(name, (unfound.get(name) ?? 0) + 1);
        }
        open = open.filter((candidates) => candidates.length > turn);
        const parents = open.flatMap((candidates) => candidates[turn] ?? []);
        for (const resource of new Set(parents.map((parent) => parent.resource))) {
          const keys = parents
            .filter((parent) => parent.resource === resource)
            .map(({ key }) => key);
          await this.fetch(resource, keys, take).catch((error) => {
            // A client may well be barred from kinds of organization that it has no use for.
            const isBarredKind =
              error instanceof ReadFailure &&
              error.outcome.status === 403 &&
              resource.siblings.length > 0;
            if (!isBarredKind) fail(resource, error);
          });
        }
      }
    }
    for (const [name, count] of unfound) {
      this.connection.monitor.warn(
        say`${safe(plural(count, 'record'))} referred to in ${safe(name)} could not be read with these credentials.`,
      );
    }
  }

  private async fetch(
    resource: Resource,
    keys: Key[],
    take: (resource: Resource, row: Row) => void,
  ): Promise<void> {
    const order = new KeyIndex(resource.key);
    for (const key of keys) order.add(key);
    const found = new Spool<string>();
    const collect = (rows: Row[]) => {
      for (const row of rows) {
        const key = readKey(resource, row.value);
        const rank = key ? order.findIgnoringCase(key) : -1;
        if (key && rank >= 0 && this.heldOf(resource).find(key) < 0)
          found.add(rank, row.text, keyText(resource.key, key));
      }
    };
    try {
      const lookup = this.lookups.get(resource) ?? new Lookup(this.connection.pager, resource);
      this.lookups.set(resource, lookup);
      let readsAll = await lookup.prefersReadingAll(keys.length);
      await inParallel(keys, this.connection.pager.concurrency, async (key) => {
        const rows = readsAll ? [] : await lookup.ask(key);
        if (rows) collect(rows);
        else readsAll = true;
      });
      if (readsAll)
        await readCollection(this.connection, { resource }, { take: collect, restart() {} });
      for (const { item } of found) take(resource, rowFrom(item));
    } finally {
      found.close();
    }
  }

  private holds({ resource, key }: Parent): boolean {
    const held = this.heldOf(resource);
    return (resource.isDescriptor ? held.findIgnoringCase(key) : held.find(key)) >= 0;
  }

  private heldOf(resource: Resource): KeyIndex {
    const held = this.held.get(resource) ?? new KeyIndex(resource.key);
    this.held.set(resource, held);
    return held;
  }
}

const nameOf = ({ resource, key }: Parent) => resource.id + keyText(resource.key, key);
