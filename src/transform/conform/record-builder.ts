import type { Problem } from '../../findings/finding.js';
import { asObject, type JsonObject } from '../../json/value.js';
import type { Row } from '../engine/row.js';
import { RowList } from '../engine/row-list.js';
import type { Spill } from '../engine/spill.js';
import type { Table } from '../engine/table.js';
import { type Builder, builderOf } from './builder.js';
import type { DescriptorCatalog } from './descriptors.js';
import type { Mapping, ObjectMapping, ValueMapping } from './mapping.js';
import { PropertyReader } from './property-reader.js';

/** Makes a record of each row of one table. */
export class RecordBuilder {
  private constructor(
    private readonly readers: PropertyReader[],
    private readonly root: Builder,
  ) {}

  static async bind(
    mapping: ObjectMapping,
    columns: readonly string[],
    catalog: DescriptorCatalog,
  ): Promise<RecordBuilder> {
    const readers = new Map<ValueMapping, PropertyReader>();
    for (const [value, isInReference] of valuesIn(mapping, false))
      readers.set(value, await PropertyReader.bind(value, isInReference, columns, catalog));
    const root = builderOf(mapping, (value) => readers.get(value) as PropertyReader, 'record');
    return new RecordBuilder([...readers.values()], root);
  }

  /**
   * The table's rows, each once it is known how to read its dates. From the first date that reads
   * both ways, rows wait for the end of the table, since the last may show that the day comes first.
   */
  async *surveyed(table: Table, spill: Spill): AsyncGenerator<Row[]> {
    const dates = this.readers.filter(({ dayOrder, isLiteral }) => dayOrder && !isLiteral);
    let waiting: RowList | undefined;
    for await (const rows of table.rows()) {
      for (const reader of dates) for (const row of rows) reader.survey(row);
      if (dates.some(({ dayOrder }) => dayOrder?.isInDoubt)) waiting ??= new RowList(spill);
      waiting?.add(rows);
      // An empty batch lets the writer notice a signal meanwhile.
      yield waiting ? [] : rows;
    }
    if (waiting) yield* waiting.asTable(table.columns).rows();
  }

  /** The record is of no use if anything was added to `problems`. */
  build(row: Row, problems: Problem[]): JsonObject {
    for (const reader of this.readers) reader.read(row, problems);
    return problems.length > 0 ? {} : asObject(this.root.build(undefined, problems));
  }
}

/** Every mapped property, and whether it is part of a reference. */
function valuesIn(mapping: Mapping, isInReference: boolean): [ValueMapping, boolean][] {
  if (mapping.kind === 'value') return [[mapping, isInReference]];
  if (mapping.kind === 'list')
    return [...mapping.items.values()].flatMap((item) => valuesIn(item, false));
  return [...mapping.members.values()].flatMap((member) =>
    valuesIn(member, mapping.shape.isReference),
  );
}
