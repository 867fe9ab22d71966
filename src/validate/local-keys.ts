import type { Location } from '../findings/finding.js';
import { KeyIndex } from '../keys/key-index.js';
import { ValuePool } from '../keys/value-ids.js';
import { type Key, readKey } from '../model/key.js';
import type { Resource } from '../model/types.js';
import type { DataRecord } from '../records/record.js';
import type { Workspace } from '../workspace/connect.js';
import { type DataFolder, readData } from '../workspace/data-folder.js';
import type { FailedRecord } from './subjects.js';
import type { EndpointVerdicts, RecordPlace, Verdicts } from './verdicts.js';

const ORDINAL = 0;
const LINE = 1;

/** The keys in one endpoint's files, each with the record that first had it. */
export class LocalKeys {
  readonly index: KeyIndex;
  /** The first entry of each file. */
  private readonly files: { entry: number; file: string }[] = [];
  private lastFile: string | undefined;
  /** The last record of each key that several have. */
  private readonly repeats: RecordPlace[] = [];

  constructor(
    private readonly resource: Resource,
    pool: ValuePool,
    readonly verdicts: EndpointVerdicts,
  ) {
    this.index = new KeyIndex(resource.key, 2, pool);
  }

  /** Adding the same record again changes nothing. */
  add(key: Key, { file, line, ordinal }: DataRecord): number {
    const next = this.index.size;
    const entry = this.index.add(key);
    if (entry < next) {
      if (ordinal > (this.repeats[entry]?.ordinal ?? this.ordinalOf(entry)))
        this.repeats[entry] = { file, line, ordinal };
      return entry;
    }
    this.index.setNote(entry, ORDINAL, ordinal);
    this.index.setNote(entry, LINE, line);
    if (file !== this.lastFile) this.files.push({ entry, file });
    this.lastFile = file;
    return entry;
  }

  /** Whether the files hold this key in a record that will reach the API, as far as is known yet. */
  delivers(key: Key): boolean {
    const entry = this.index.find(key);
    return entry >= 0 && (this.verdicts.lostCount === 0 || !this.lostAt(entry));
  }

  /** The record with this key, if there is one and it will not reach the API. */
  failed(key: Key): FailedRecord | undefined {
    const entry = this.index.find(key);
    const lost = entry >= 0 && this.lostAt(entry);
    return lost ? { ...lost, resource: this.resource, key } : undefined;
  }

  private lostAt(entry: number) {
    const ordinal = this.ordinalOf(entry);
    if (!this.repeats[entry] && !this.verdicts.isLost(ordinal)) return undefined;
    const first = { ...this.locationOf(entry), ordinal };
    return this.verdicts.lossAmong(first, this.repeats[entry] ?? first);
  }

  ordinalOf(entry: number): number {
    return this.index.note(entry, ORDINAL);
  }

  locationOf(entry: number): Location {
    const file = this.files.findLast((start) => start.entry <= entry)?.file ?? '';
    return { file, line: this.index.note(entry, LINE) };
  }
}

/** The keys of the whole data folder, read as they are needed. */
export class LocalData {
  private readonly pool = new ValuePool();
  private readonly complete = new Map<Resource, LocalKeys>();

  constructor(
    private readonly workspace: Workspace,
    private readonly folder: DataFolder,
    readonly verdicts: Verdicts,
  ) {}

  /** Undefined if the resource has no files. Its files are read whether or not it is selected. */
  async keysOf(resource: Resource): Promise<LocalKeys | undefined> {
    const data = this.folder.of(resource);
    if (!data || this.complete.has(resource)) return this.complete.get(resource);
    const keys = this.knownKeys(resource);
    await this.forEachKey(resource, (key, record) => keys.add(key, record));
    this.complete.set(resource, keys);
    return keys;
  }

  async forEachKey(
    resource: Resource,
    take: (key: Key, record: DataRecord) => void,
  ): Promise<void> {
    const data = this.folder.of(resource);
    if (!data) return;
    for await (const records of readData(this.workspace, data)) {
      for (const record of records) {
        const key = record.value && readKey(resource, record.value);
        if (key) take(key, record);
      }
    }
  }

  /** The keys read so far, or an empty set for validation to fill. */
  knownKeys(resource: Resource): LocalKeys {
    return (
      this.complete.get(resource) ?? new LocalKeys(resource, this.pool, this.verdicts.of(resource))
    );
  }

  /** Keeps the keys that validation collects, so that the files need not be read again. */
  keep(resource: Resource, keys: LocalKeys): void {
    this.complete.set(resource, keys);
  }
}
