import { FlatTable } from './flat-table.js';

/** What Arrow knows of a column and Parquet's own schema has no place for. */
export interface ArrowField {
  zone?: string | undefined;
  /** For a duration, the nanoseconds of its unit. */
  unit?: bigint | undefined;
}

const TIMESTAMP = 10;
const DURATION = 18;

/** The nanoseconds of each of Arrow's units of time. */
export const ARROW_UNITS = [1_000_000_000n, 1_000_000n, 1000n, 1n] as const;

/**
 * Reads the `ARROW:schema` note of a Parquet file: an Arrow message in base 64. An Arrow library
 * would be one more package for Parquet's users to install.
 */
export function arrowFields(note: string): Map<string, ArrowField> {
  const fields = FlatTable.message(Buffer.from(note, 'base64')).table(2)?.tables(1) ?? [];
  return new Map(fields.map((field) => [field.text(0) ?? '', describe(field)]));
}

function describe(field: FlatTable): ArrowField {
  const [kind, type] = [field.integer(2, 1), field.table(3)];
  if (kind === TIMESTAMP) return { zone: type?.text(1) || undefined };
  return kind === DURATION ? { unit: ARROW_UNITS[type?.integer(0, 2) ?? 1] } : {};
}
