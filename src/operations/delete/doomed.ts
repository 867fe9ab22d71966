import type { Location } from '../../findings/finding.js';
import type { Tally } from '../../findings/tally.js';
import type { JsonObject } from '../../json/value.js';
import type { Resource } from '../../model/types.js';
import { Spool } from '../../state/spool.js';
import { Lineage, refersToItself } from '../lineage.js';

/** A row whose identity has been established, and that is to be deleted. */
export interface Doomed extends Partial<Location> {
  id: string;
  /** The digest of its key, in hex. */
  key: string;
  /** Its key in words. */
  label: string;
}

/**
 * Everything that one run will delete. All of it is collected before the first DELETE, because
 * deleting an enrollment hides the student for good, and deleting while paging skips rows.
 */
export class DoomedList {
  private readonly lists = new Map<
    Resource,
    { rows: Spool<Doomed>; lineage: Lineage | undefined }
  >();

  constructor(private readonly tally: Tally) {}

  /** False if the row is listed already. `record` shows whose child it is. */
  add(resource: Resource, doomed: Doomed, record: JsonObject = {}): boolean {
    const list = this.lists.get(resource) ?? {
      rows: new Spool<Doomed>(),
      lineage: refersToItself(resource) ? new Lineage(resource) : undefined,
    };
    this.lists.set(resource, list);
    if (this.has(resource, doomed.id)) return false;
    list.rows.add(0, doomed, doomed.id);
    list.lineage?.add(doomed.key, record);
    this.tally.of(resource.name).unfinished++;
    return true;
  }

  has(resource: Resource, id: string): boolean {
    return this.lists.get(resource)?.rows.get(id) !== undefined;
  }

  clear(resource: Resource): void {
    this.lists.get(resource)?.rows.close();
    this.lists.delete(resource);
    this.tally.of(resource.name).unfinished = 0;
  }

  /** Children before parents. */
  resources(): Resource[] {
    return [...this.lists.keys()].sort((a, b) => b.order - a.order);
  }

  countOf(resource: Resource): number {
    return this.lists.get(resource)?.rows.size ?? 0;
  }

  /** Deepest first. A batch must wait for those of a lower rank. */
  *batchesOf(resource: Resource): Generator<{ rank: number; items: Doomed[] }> {
    const { rows, lineage } = this.lists.get(resource) ?? {};
    if (!rows || !lineage) return yield* rows?.batches() ?? [];
    const ranked = new Spool<Doomed>();
    try {
      for (const { item } of rows) ranked.add(-lineage.depthOf(item.key), item);
      yield* ranked.batches();
    } finally {
      ranked.close();
    }
  }

  close(): void {
    for (const { rows } of this.lists.values()) rows.close();
  }
}
