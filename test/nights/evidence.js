import { ENDPOINTS, endpointOfFile } from './records.js';

export const isOf = (endpoint) => (key) => key.startsWith(`${endpoint} `);

/**
 * What the syncs of one data set have been shown. A run that failed may have noted all of its files
 * or none, so this keeps both bounds: what the ledger may know, and what it must.
 */
export class Evidence {
  /** For each key that it may claim, the files that it may have last seen it in. */
  homes = new Map();
  /** The keys that it must claim. */
  claimed = new Set();
  /** The keys that it has ever been shown. */
  seen = new Set();
  /** The keys whose rows others have deleted since it last sent them. */
  lost = new Set();
  /** The files of the last sync that succeeded. */
  files = new Set();
  /** For each endpoint, the most records that it can have had when a sync last passed the guard. */
  sizes = new Map(ENDPOINTS.map((endpoint) => [endpoint, 0]));
  /** Whether an earlier name or client may hold claims, which make the guard's counts unknown. */
  isSplit = false;

  /** Whether every file that it may have been in is absent, so that nothing shows it to have left. */
  isOnlyMissing(key, arrived) {
    const homes = this.homes.get(key);
    return !!homes && [...homes].every((file) => !arrived.has(file));
  }

  /**
   * An absent file may count as renamed if a file with a new name holds at least half of its
   * records, and those are most of the new file. All of its records may then be at home there.
   */
  allowForRenames(arrived, keyOf) {
    const newFiles = [...arrived].filter(([file]) => !this.files.has(file));
    const absent = new Set([...this.homes.values()].flatMap((homes) => [...homes]));
    for (const file of arrived.keys()) absent.delete(file);
    for (const old of absent) {
      const members = [...this.homes].filter(([, homes]) => homes.has(old));
      for (const [file, records] of newFiles) {
        if (endpointOfFile(file) !== endpointOfFile(old)) continue;
        const keys = new Set(records.map(keyOf));
        const moved = members.filter(([key]) => keys.has(key));
        const left = members.filter(
          ([key, homes]) => !keys.has(key) && homes.size === 1 && this.claimed.has(key),
        );
        if (moved.length < left.length || moved.length * 2 <= keys.size) continue;
        for (const [, homes] of members) homes.add(file);
      }
    }
  }

  /** Takes in a sync that has ended. `kept` are the absent keys that a guard must have kept. */
  learn(run, { present, kept, guarded }) {
    const { arrived } = run.set;
    for (const key of this.claimed) {
      if (!present.has(key) && !kept.has(key) && !this.isOnlyMissing(key, arrived))
        this.claimed.delete(key);
    }
    if (run.isQuiet) this.homes.clear();
    for (const [key, files] of present) {
      const earlier = run.hasSucceeded ? [] : (this.homes.get(key) ?? []);
      this.homes.set(key, new Set([...earlier, ...files]));
      this.seen.add(key);
      if (run.hasSucceeded) this.claimed.add(key);
    }
    if (run.hasSucceeded) this.files = new Set(arrived.keys());
    for (const endpoint of ENDPOINTS.filter((each) => !guarded.has(each))) {
      const earlier = run.isQuiet ? 0 : this.sizes.get(endpoint);
      this.sizes.set(endpoint, Math.max(earlier, this.countOf(endpoint)));
    }
  }

  countOf(endpoint) {
    return [...this.homes.keys()].filter(isOf(endpoint)).length;
  }
}
