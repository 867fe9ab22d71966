/** Runs of SAS's numbers for encodings: the first number, and the name of each from there on. */
const RUNS: [first: number, names: string[]][] = [
  [20, ['utf-8']],
  [28, ['ascii', ...[1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 15].map((part) => `iso-8859-${part}`)]],
  [41, [437, 850, 852, 857, 858, 862, 864, 865, 866, 869, 874].map((page) => `cp${page}`)],
  [52, [921, 922, 1129, 720, 737, 775, 860, 863].map((page) => `cp${page}`)],
  [60, [0, 1, 2, 3, 4, 5, 6, 7, 8].map((last) => `windows-125${last}`)],
  [69, ['macroman']],
  [118, ['cp950']],
  [123, ['big5']],
  [125, ['gb18030', 'cp936']],
  [134, ['euc-jp']],
  [138, ['cp932']],
  [140, ['euc-kr', 'cp949', 'cp949']],
  [205, ['gb18030']],
  [242, ['iso-8859-13']],
];

/** These mean that the writer named no encoding. */
const UNSTATED = [0, 204];

/** A rare encoding gets a name that no decoder knows, so that only ASCII is read without a choice. */
export function encodingOf(code: number): string | undefined {
  if (UNSTATED.includes(code)) return undefined;
  const [first = 0, names = []] = RUNS.findLast(([start]) => start <= code) ?? [];
  return names[code - first] ?? 'plain ASCII';
}
