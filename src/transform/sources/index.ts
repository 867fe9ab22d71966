import { readdirSync, statSync } from 'node:fs';
import { padded } from '../engine/columns.js';
import { keepColumns, mapBatches, positionsOf, type Run, type Table } from '../engine/table.js';
import { renamed } from '../operations/columns.js';
import type { Options } from '../project/options.js';
import { table as tableOf } from '../python/values.js';
import { readCsv } from './csv.js';
import { readExcel } from './excel.js';
import { readFixedWidth } from './fixed-width.js';
import type { Input } from './input.js';
import { readJson } from './json.js';

type Reader = (input: Input) => Promise<Table>;

const READERS = tableOf<Reader>({
  csv: (input) => readCsv(input, ','),
  tsv: (input) => readCsv(input, '\t'),
  fixedwidth: readFixedWidth,
  json: (input) => readJson(input, true),
  jsonl: (input) => readJson(input, false),
  excel: readExcel,
});

/** Where an extension is not the name of its type. */
const TYPES = tableOf({
  txt: 'fixedwidth',
  fwf: 'fixedwidth',
  ndjson: 'jsonl',
  xlsx: 'excel',
  xlsm: 'excel',
});

/** Settings that only some types read. */
const KEYS = [
  'type',
  'encoding',
  'delimiter',
  'header_rows',
  'fill_sparse_headers',
  'skip_empty_rows',
  'colspec_file',
  'colspecs',
  'colspec_headers',
  'sheet',
  'orientation',
  'object_type',
];

export function planSource(options: Options, run: Run): () => Promise<Table> {
  for (const key of KEYS) options.get(key);
  const read = planFile(options, run);
  const shape = planColumns(options);
  return async () => {
    const table = await read();
    const counted = mapBatches(table, table.columns, (rows) => {
      run.monitor.advance(options.name, rows.length);
      return rows;
    });
    return shape(counted);
  };
}

function planFile(options: Options, run: Run): () => Promise<Table> {
  const isOptional = options.isOn('optional');
  const file = isOptional ? options.get('file') : options.need('file');
  const columns = isOptional ? options.need('columns').texts() : [];
  if (!file || !isThere(file)) {
    if (isOptional) return async () => ({ columns, rows: () => [] });
    const unset = /\$\{(\w+)\}/.exec(file?.text() ?? '')?.[1];
    const hint = unset
      ? `Set the parameter: -p '{"${unset}": "..."}'.`
      : 'A relative path starts at the folder of the project file.';
    return () =>
      (file ?? options).fail(
        file?.text() ? `${file.path()} does not exist.` : 'file is empty.',
        hint,
      );
  }
  const path = file.path();
  const reader = readerFor(path, options);
  return () => reader({ path, name: path, options, run });
}

function isThere(file: Options): boolean {
  const found = file.text() === '' ? undefined : statSync(file.path(), { throwIfNoEntry: false });
  return !!found && (!found.isDirectory() || readdirSync(file.path()).length > 0);
}

function readerFor(name: string, options: Options): Reader {
  const type =
    options.get('type')?.text() ?? /\.(\w+?)(\.gz)?$/i.exec(name)?.[1]?.toLowerCase() ?? '';
  const hint = `Set type to one of ${[...READERS.keys()].join(', ')}, or export the data as one of those.`;
  return (
    READERS.get(TYPES.get(type) ?? type) ??
    options.fail(
      type ? `sources of type ${type} are not supported.` : `the type of ${name} is not known.`,
      hint,
    )
  );
}

/** `columns` picks columns, or with `rename_cols` names them. `optional_fields` adds those that are absent. */
function planColumns(options: Options): (table: Table) => Table {
  const renames = options.isOn('rename_cols');
  const listed = renames ? options.need('columns') : options.get('columns');
  const optional = options.get('optional_fields')?.texts() ?? [];
  return (read) => {
    if (renames && listed?.texts().length !== read.columns.length)
      listed?.fail(
        `columns lists ${listed.texts().length} names, and the data has ${read.columns.length} columns.`,
      );
    const table = renames && listed ? renamed(read, listed.texts(), listed) : read;
    const columns = [...new Set([...table.columns, ...optional])];
    const filled = mapBatches(table, columns, (rows) =>
      rows.map((row) => padded(row, columns.length, '')),
    );
    return positionsOf(columns, listed).length > 0
      ? keepColumns(filled, [...new Set([...(listed?.texts() ?? []), ...optional])])
      : filled;
  };
}
