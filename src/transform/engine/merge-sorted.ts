interface Head<T> {
  item: T;
  key: string;
  run: number;
}

/** Merges runs that are each in the order of `keyOf`. Of equal items, those of an earlier run come first. */
export function* mergeSorted<T>(runs: Iterator<T>[], keyOf: (item: T) => string): Generator<T> {
  // The next item of each run, the least last.
  const heads: Head<T>[] = [];
  const advance = (run: number) => {
    const { done, value: item } = (runs[run] as Iterator<T>).next();
    if (done) return;
    const key = keyOf(item);
    let [low, high] = [0, heads.length];
    // Rows of one run often follow each other, so the end is tried first.
    for (let middle = high - 1; low < high; middle = (low + high) >> 1) {
      const other = heads[middle] as Head<T>;
      if (key < other.key || (run < other.run && key === other.key)) low = middle + 1;
      else high = middle;
    }
    if (low === heads.length) heads.push({ item, key, run });
    else heads.splice(low, 0, { item, key, run });
  };
  for (const run of runs.keys()) advance(run);
  for (let least = heads.pop(); least; least = heads.pop()) {
    yield least.item;
    advance(least.run);
  }
}
