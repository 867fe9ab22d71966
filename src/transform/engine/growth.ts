/** The array itself if it has this length, and otherwise a longer copy. */
export function withRoomFor(
  array: Int32Array<ArrayBuffer>,
  length: number,
): Int32Array<ArrayBuffer> {
  if (length <= array.length) return array;
  const longer = new Int32Array(Math.ceil(length * 1.5));
  longer.set(array);
  return longer;
}
