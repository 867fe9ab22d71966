import type { Problem } from '../../findings/finding.js';
import type { Tally } from '../../findings/tally.js';
import { parseJson } from '../../json/parse.js';
import { asObject, type JsonObject, stringify } from '../../json/value.js';
import { keyText, readKey } from '../../model/key.js';
import type { Resource } from '../../model/types.js';
import { str } from '../../python/printing.js';
import { didYouMean } from '../../text/nearest.js';
import type { DescriptorCatalog } from '../conform/descriptors.js';
import { mappingOf } from '../conform/mapping.js';
import { Merger } from '../conform/merge.js';
import { MappingNotices } from '../conform/notices.js';
import { RecordBuilder } from '../conform/record-builder.js';
import { locationOf } from '../engine/findings.js';
import type { Row } from '../engine/row.js';
import { type Accumulator, perGroup, RowGroups } from '../engine/row-groups.js';
import {
  cellAt,
  combinedOrigin,
  inBatches,
  type Table,
  type TransformContext,
} from '../engine/table.js';
import type { Node } from '../project/graph.js';
import type { OutputChunk, Writer } from './template.js';

interface BuiltRecord {
  record: JsonObject;
  origin: string;
}

/** Writes a destination from its `conform` mapping. A row that does not fit is a finding, and is left out. */
export function conformWriter(
  { name, options }: Node,
  catalog: DescriptorCatalog,
  tally: Tally,
  context: TransformContext,
): Writer {
  const names = [...catalog.workspace.model.resources.values()].map((endpoint) => endpoint.name);
  const resource =
    catalog.endpoints.get(name.toLowerCase()) ??
    options.fail(
      `a destination with conform is named after its endpoint, and the API has no ${name}.`,
      didYouMean(name, names),
    );
  if (options.get('template'))
    options.fail('a destination has a template or a conform mapping, not both.');
  const conform = options.need('conform');
  const notices = new MappingNotices(context);
  const mapping = mappingOf(conform, resource.shape, { catalog, notices });
  const merges = options.isOn('merge');

  const fail = (problems: Problem[], origin: string): [] => {
    tally.of(resource.name).failed++;
    for (const problem of problems) tally.report(resource.name, locationOf(origin), problem);
    return [];
  };
  const written = ({ record, origin }: BuiltRecord): OutputChunk => {
    tally.of(resource.name).succeeded++;
    return { text: `${stringify(record)}\n`, origin };
  };

  async function* recordsOf(table: Table): AsyncGenerator<BuiltRecord[]> {
    const builder = await RecordBuilder.bind(mapping, table.columns, catalog);
    const make = (row: Row): BuiltRecord | [] => {
      const problems: Problem[] = [];
      try {
        notices.startRow();
        const record = builder.build(row, problems);
        if (problems.length > 0 || notices.hasFailed) return fail(problems, row.origin);
        return notices.passes(row.origin) ? { record, origin: row.origin } : [];
      } catch (error) {
        return conform.rethrow(error, row.origin);
      }
    };
    for await (const rows of builder.surveyed(table, context.spill)) yield rows.flatMap(make);
  }

  return async function* (table) {
    tally.of(resource.name);
    const records = recordsOf(table);
    for await (const batch of merges ? merged(records, resource, context, fail) : records)
      yield batch.map(written);
  };
}

/** Roughly what a record takes in memory, with its merger, for each character of its JSON. */
const BYTES_PER_CHARACTER = 6;

async function* merged(
  batches: AsyncIterable<BuiltRecord[]>,
  resource: Resource,
  context: TransformContext,
  fail: (problems: Problem[], origin: string) => [],
): AsyncGenerator<BuiltRecord[]> {
  const join = (): Accumulator<BuiltRecord | []> => {
    const merger = new Merger(resource);
    let record: JsonObject = {};
    let conflictOrigin = '';
    return {
      add(row) {
        if (conflictOrigin) return 0;
        const text = str(cellAt(row, 1));
        record = merger.merge(record, asObject(parseJson(text)));
        if (merger.problems.length > 0) conflictOrigin = row.origin;
        return text.length * BYTES_PER_CHARACTER;
      },
      // An origin lists only a few rows, so the conflicting row is put first to be sure that it is
      // named.
      finish: ({ origin }) =>
        conflictOrigin
          ? fail(merger.problems, combinedOrigin(conflictOrigin, origin))
          : { record, origin },
    };
  };
  const groups = new RowGroups(context.spill, 1, perGroup(join));
  for await (const batch of batches) {
    const keyed: Row[] = [];
    // A record without its natural key is written unmerged. Validation reports what it lacks.
    yield batch.filter(({ record, origin }) => {
      const key = readKey(resource, record);
      if (key) keyed.push({ cells: [keyText(resource.key, key), stringify(record)], origin });
      return !key;
    });
    groups.add(keyed);
  }
  for (const batch of inBatches(groups.results())) yield batch.flat();
}
