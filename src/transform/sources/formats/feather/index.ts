import { say } from '../../../../text/message.js';
import type { Table } from '../../../engine/table.js';
import { loadDriver } from '../../drivers.js';
import type { Input } from '../../input.js';
import { binaryTable } from '../binary-table.js';

/** Reads Feather 2, which is Arrow's file format, one record batch at a time. */
export async function readFeather(input: Input): Promise<Table> {
  await loadDriver('@uwdata/flechette', input.options, () => import('@uwdata/flechette'));
  const { contentsOf } = await import('./contents.js');
  return binaryTable(input, say`Feather`, (file) => contentsOf(file, input.options));
}
