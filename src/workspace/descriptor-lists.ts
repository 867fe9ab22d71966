import type { Pager } from '../api/pager.js';
import { descriptorValue, readKey } from '../model/key.js';
import type { Resource } from '../model/types.js';
import type { Cache } from '../state/cache.js';

/** The values, as `namespace#codeValue`, that an API holds for each descriptor type. */
export interface DescriptorLists {
  /** Quick, but possibly out of date. */
  cached(type: Resource): string[] | undefined;
  /** Reads the current values. Throws `ReadFailure` or `ApiError` if they cannot be read. */
  fresh(type: Resource): Promise<string[]>;
}

/** Reads descriptor values from the API, and caches them in the state folder. */
export class LiveDescriptorLists implements DescriptorLists {
  constructor(
    private readonly pager: Pager,
    private readonly cache: Cache | undefined,
    /** Clients of one URL may be routed to different databases. */
    private readonly client: string,
  ) {}

  cached(type: Resource): string[] | undefined {
    return this.cache?.read(type.id, this.client);
  }

  async fresh(type: Resource): Promise<string[]> {
    const values = new Set<string>();
    const read = () =>
      this.pager.all({ resource: type }, (rows) => {
        for (const row of rows) {
          const key = readKey(type, row.value);
          if (key) values.add(descriptorValue(key));
        }
      });
    // A second reading picks up what moved during the first.
    if (!(await read())) await read();
    this.cache?.write(type.id, this.client, [...values]);
    return [...values];
  }

  forget(type: Resource): void {
    this.cache?.forget(type.id);
  }
}
