import { SETTINGS } from '../config/settings.js';
import { SetupError } from '../errors.js';
import { type JsonObject, stringify } from '../json/value.js';
import { SCHOOL_YEARS } from '../model/exceptions.js';
import { descriptorKey } from '../model/key.js';
import { withSpelling } from '../model/number-spelling.js';
import type { Model, Resource } from '../model/types.js';
import { readRecords } from '../records/reader.js';
import type { DataRecord } from '../records/record.js';
import { listEndpointFiles } from '../workspace/endpoint-files.js';
import { Refused } from './answers.js';
import type { Storage } from './storage.js';
import type { Writes } from './writes.js';

const FIRST_YEAR = 1991;
const LAST_YEAR = 2050;

const READING = {
  encoding: SETTINGS.encoding.fallback,
  limits: {
    record_size: SETTINGS.limits.record_size.fallback,
    depth: SETTINGS.limits.depth.fallback,
  },
};

/** Fills the sandbox by the same rules as a POST, without the HTTP. */
export class Seeder {
  constructor(
    private readonly model: Model,
    private readonly storage: Storage,
    private readonly writes: Writes,
  ) {}

  /** A real database is created with its school years. */
  addSchoolYears(): void {
    const resource = this.model.resources.get(SCHOOL_YEARS);
    if (!resource || this.storage.newestVersion() > 0) return;
    const years = Array.from(
      { length: LAST_YEAR - FIRST_YEAR + 1 },
      (_, index) => FIRST_YEAR + index,
    );
    this.add(
      resource,
      years.map((year) => ({
        schoolYear: year,
        currentSchoolYear: false,
        schoolYearDescription: `${year - 1}-${year}`,
      })),
    );
  }

  /** Stores a snapshot's descriptor values without validation, since a real API holds them. */
  addDescriptors(values: Map<string, string[]>): void {
    this.storage.atomically(() => {
      for (const resource of this.model.resources.values()) {
        for (const key of values.get(resource.id)?.map(descriptorKey) ?? []) {
          const [codeValue, namespace] = key;
          const body = stringify({ codeValue, namespace, shortDescription: codeValue });
          if (!this.storage.byKey(resource, key))
            this.storage.save(resource, key, body, [], undefined);
        }
      }
    });
  }

  private add(resource: Resource, records: JsonObject[]): void {
    this.storage.atomically(() => {
      for (const record of records) this.writes.upsert(resource, record, stringify(record));
    });
  }

  /** Goes over the folder again while that helps, since a child may stand before its parent. */
  async addFolder(folder: string): Promise<void> {
    const { entries } = listEndpointFiles(folder, this.model);
    let left = [...this.model.resources.values()]
      .map((resource) => ({
        resource,
        files: entries.filter((entry) => entry.resource === resource).flatMap(({ files }) => files),
        refused: Number.POSITIVE_INFINITY,
        reason: '',
      }))
      .filter(({ files }) => files.length > 0);
    if (left.length === 0)
      throw new SetupError(`The seed folder ${folder} has no data files for this model.`);

    while (left[0]) {
      let hasProgress = false;
      for (const endpoint of left) {
        const { refused, reason } = await this.addFiles(endpoint.resource, endpoint.files);
        hasProgress ||= refused < endpoint.refused;
        Object.assign(endpoint, { refused, reason });
      }
      if (!hasProgress)
        throw new SetupError(left[0].reason, {
          hint: 'Correct the seed folder. `lightbeam validate` lists all its faults.',
        });
      left = left.filter(({ refused }) => refused > 0);
    }
  }

  private async addFiles(
    resource: Resource,
    files: string[],
  ): Promise<{ refused: number; reason: string }> {
    const result = { refused: 0, reason: '' };
    for await (const records of readRecords(files, READING)) {
      this.storage.atomically(() => {
        for (const record of records) {
          const reason = this.tryToAdd(resource, record);
          if (reason && result.refused++ === 0)
            result.reason = `${record.file}:${record.line}: cannot seed this record. ${reason}`;
        }
      });
    }
    return result;
  }

  private tryToAdd(resource: Resource, { value, text, problem }: DataRecord): string | undefined {
    if (!value) return String(problem.message);
    try {
      // Fetched files have ids, and make good seeds.
      const { id: _, ...record } = withSpelling(resource, text, value);
      this.writes.upsert(resource, record, text);
      return undefined;
    } catch (error) {
      if (!(error instanceof Refused)) throw error;
      return Object.values(error.byPath ?? {})[0]?.[0] ?? error.message;
    }
  }
}
