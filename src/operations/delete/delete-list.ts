import type { Row } from '../../api/rows.js';
import type { Location, Problem } from '../../findings/finding.js';
import type { Tally } from '../../findings/tally.js';
import type { Resource } from '../../model/types.js';
import { Spool } from '../../state/spool.js';
import { say } from '../../text/message.js';
import { Hierarchy, refersToItself } from '../hierarchy.js';

/** A row whose identity has been established, and that is to be deleted. */
export interface RowToDelete extends Partial<Location> {
  id: string;
  /** The digest of its key, in hex. */
  key: string;
  /** The natural key as readable text, for messages. */
  label: string;
  /** The row as the API holds it, where a backup is wanted. */
  text?: string;
}

const UNREADABLE = say`Not deleted: the API does not show this person, so no backup can be made`;
const NO_BACKUP: Problem = {
  rule: 'not-deleted',
  severity: 'error',
  summary: UNREADABLE,
  message: UNREADABLE,
  hint: say`A person without an association cannot be read. Run once without a backup to delete them.`,
};

/**
 * Everything that one run will delete. All of it is collected before the first DELETE, because
 * deleting an enrollment hides the student for good, and deleting while paging skips rows.
 */
export class DeleteList {
  /** The keys of the rows that were not listed, for lack of a backup. */
  readonly keysWithoutBackup: string[] = [];
  private readonly lists = new Map<
    Resource,
    { rows: Spool<RowToDelete>; hierarchy: Hierarchy | undefined }
  >();

  constructor(
    private readonly tally: Tally,
    private readonly needsBackup: boolean,
  ) {}

  /** False if the row is listed already. A hidden person has no `row`. */
  add(resource: Resource, toDelete: RowToDelete, row: Row | undefined): boolean {
    if (this.has(resource, toDelete.id)) return false;
    if (this.needsBackup && !row) {
      this.keysWithoutBackup.push(toDelete.key);
      this.tally.of(resource.name).failed++;
      this.tally.report(resource.name, toDelete, NO_BACKUP);
      return true;
    }
    const list = this.lists.get(resource) ?? {
      rows: new Spool<RowToDelete>(),
      hierarchy: refersToItself(resource) ? new Hierarchy(resource) : undefined,
    };
    this.lists.set(resource, list);
    list.rows.add(0, this.needsBackup ? { ...toDelete, text: row?.text } : toDelete, toDelete.id);
    list.hierarchy?.add(toDelete.key, row?.value ?? {});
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

  /** Yields the rows deepest child first. A batch must wait for those of a lower rank. */
  *batchesOf(resource: Resource): Generator<{ rank: number; items: RowToDelete[] }> {
    const { rows, hierarchy } = this.lists.get(resource) ?? {};
    if (!rows || !hierarchy) return yield* rows?.batches() ?? [];
    const ranked = new Spool<RowToDelete>();
    try {
      for (const { item } of rows) ranked.add(-hierarchy.depthOf(item.key), item);
      yield* ranked.batches();
    } finally {
      ranked.close();
    }
  }

  close(): void {
    for (const { rows } of this.lists.values()) rows.close();
  }
}
