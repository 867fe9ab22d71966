import { isUtf8 } from 'node:buffer';
import { type Batch, type Column, Type } from '@uwdata/flechette';
import { say } from '../../../../text/message.js';
import { damaged } from '../binary-file.js';

const WITH_OFFSETS: number[] = [
  Type.Utf8,
  Type.LargeUtf8,
  Type.Binary,
  Type.LargeBinary,
  Type.List,
  Type.LargeList,
  Type.Map,
];

/** The library trusts a column's buffers, and would make empty or garbled cells of damaged ones. */
export function checkBuffers(batch: Batch<unknown> & { dictionary?: Column<unknown> }): void {
  if (batch.length > 0 && !(hasValidity(batch) && hasValues(batch)))
    throw damaged(say`a record batch`);
  for (const part of batch.dictionary?.data ?? batch.children ?? []) checkBuffers(part);
}

function hasValidity({ nullCount, validity, length }: Batch<unknown>): boolean {
  return !nullCount || !validity || validity.length * 8 >= length;
}

function hasValues({ type, length, offsets, values, children }: Batch<unknown>): boolean {
  if (type.typeId === Type.Bool) return values.length * 8 >= length;
  if (type.typeId === Type.FixedSizeList) return (children[0]?.length ?? 0) >= length * type.stride;
  if (!WITH_OFFSETS.includes(type.typeId)) return true;
  for (let row = 0; row < length; row++)
    if (!(Number(offsets[row]) <= Number(offsets[row + 1]))) return false;
  const [start, end] = [Number(offsets[0]), Number(offsets[length])];
  if (start < 0 || end > (children?.[0] ?? values).length) return false;
  const isText = type.typeId === Type.Utf8 || type.typeId === Type.LargeUtf8;
  return !isText || isUtf8(values.subarray(start, end));
}
