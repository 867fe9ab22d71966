/** What Arrow knows of a column and Parquet's own schema has no place for. */
export interface ArrowField {
  zone?: string | undefined;
  /** For a duration, the nanoseconds of its unit. */
  unit?: bigint | undefined;
}

const TIMESTAMP = 10;
const DURATION = 18;
const UNITS = [1_000_000_000n, 1_000_000n, 1000n, 1n];

/** Reads the `ARROW:schema` note of a Parquet file: an Arrow message, in FlatBuffers and base 64. */
export function arrowFields(note: string): Map<string, ArrowField> {
  const bytes = Buffer.from(note, 'base64');
  const follow = (at: number) => at + bytes.readUInt32LE(at);
  /** The position of a table's member, or 0 if it is absent. */
  const member = (table: number, index: number) => {
    const layout = table - bytes.readInt32LE(table);
    const slot = 4 + 2 * index;
    const offset = slot < bytes.readUInt16LE(layout) ? bytes.readUInt16LE(layout + slot) : 0;
    return offset && table + offset;
  };
  const text = (at: number) =>
    at
      ? bytes.toString('utf8', follow(at) + 4, follow(at) + 4 + bytes.readUInt32LE(follow(at)))
      : '';
  const describe = (field: number): ArrowField => {
    const [kind, type] = [bytes[member(field, 2)], follow(member(field, 3))];
    if (kind === TIMESTAMP) return { zone: text(member(type, 1)) || undefined };
    if (kind !== DURATION) return {};
    return { unit: UNITS[member(type, 0) ? bytes.readInt16LE(member(type, 0)) : 1] };
  };
  const message = follow(bytes.readInt32LE(0) === -1 ? 8 : 4);
  const list = follow(member(follow(member(message, 2)), 1));
  const fields = new Map<string, ArrowField>();
  for (let index = 0; index < bytes.readUInt32LE(list); index++) {
    const field = follow(list + 4 + 4 * index);
    fields.set(text(member(field, 0)), describe(field));
  }
  return fields;
}
