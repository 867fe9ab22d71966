import type { Table, TransformContext } from '../engine/table.js';
import type { Options } from '../project/options.js';
import { FileFinder, type SourceFile } from './file-finder.js';
import { FileUnion } from './file-union.js';
import { readerFor, typeOf } from './formats/index.js';
import { withPartition } from './parquet-folder.js';
import { placeOf } from './places/index.js';

/**
 * Reads the files that a path or URL names, as one table. It gives undefined if an optional source
 * has none. `usualType` is for a file whose extension and settings name no type.
 */
export function planFiles(
  location: Options,
  options: Options,
  context: TransformContext,
  usualType?: string,
): () => Promise<Table | undefined> {
  const place = placeOf(location, options, context);
  const finder = new FileFinder(place, options, context);
  if (finder.isOneFile)
    readerFor(place.nameOf(place.start), options, typeOf(place.start, options, usualType));
  const tableOf = async ({ name, file, partition }: SourceFile) => {
    const read = readerFor(name, options, partition ? 'parquet' : typeOf(name, options, usualType));
    return withPartition(await read({ path: file.path, name, options, context }), partition);
  };
  return async () => {
    const union = new FileUnion(options, context);
    try {
      for await (const each of finder.files()) {
        if (each.isOnly) return await tableOf(each);
        await union.add(each.name, await tableOf(each));
        each.file.release();
      }
    } finally {
      place.close();
    }
    return union.table() ?? (options.isOn('optional') ? undefined : finder.reportAbsent());
  };
}
