import { table as tableOf } from '../../../python/values.js';
import { safe, say } from '../../../text/message.js';
import type { Table } from '../../engine/table.js';
import type { Options } from '../../project/options.js';
import type { Input } from '../input.js';
import { readCsv } from './csv.js';
import { readJson } from './json.js';
import { checkNotRefused } from './refusals.js';

export type Reader = (input: Input) => Promise<Table>;

const READERS = tableOf<Reader>({
  csv: (input) => readCsv(input, ','),
  tsv: (input) => readCsv(input, '\t'),
  fixedwidth: async (input) => (await import('./fixed-width.js')).readFixedWidth(input),
  json: (input) => readJson(input, true),
  jsonl: (input) => readJson(input, false),
  excel: async (input) => (await import('./excel.js')).readExcel(input),
  html: async (input) => (await import('./html/index.js')).readHtml(input),
  parquet: async (input) => (await import('./parquet.js')).readParquet(input),
  feather: async (input) => (await import('./feather/index.js')).readFeather(input),
  sas: async (input) => (await import('./sas/index.js')).readSas(input),
  spss: async (input) => (await import('./spss/index.js')).readSpss(input),
  xml: async (input) => (await import('./xml.js')).readXml(input),
});

/** The source type of each file extension that is not itself the name of a type. */
const TYPES = tableOf({
  txt: 'fixedwidth',
  fwf: 'fixedwidth',
  ndjson: 'jsonl',
  arrow: 'feather',
  sas7bdat: 'sas',
  sav: 'spss',
  zsav: 'spss',
  xlsx: 'excel',
  xlsm: 'excel',
  xlsb: 'excel',
  xls: 'excel',
  ods: 'excel',
  odf: 'excel',
  odt: 'excel',
  htm: 'html',
});

/** The settings that one format or another reads. */
export const FORMAT_KEYS = [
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
  'match',
  'keep_text',
  'orientation',
  'object_type',
  'xpath',
];

/** The source's `type`, or else the file's extension. `usual` stands in for one that says little. */
export function typeOf(name: string, options: Options, usual?: string): string {
  const extension = /\.(\w+)$/.exec(name.replace(/\.gz$/i, ''))?.[1]?.toLowerCase() ?? '';
  const isTelling = extension !== 'txt' && READERS.has(TYPES.get(extension) ?? extension);
  return options.get('type')?.text() ?? (isTelling ? extension : (usual ?? extension));
}

export function readerFor(name: string, options: Options, type: string): Reader {
  checkNotRefused(type, name, options);
  const hint = say`Set type to one of ${safe([...READERS.keys()].join(', '))}, or export the data as one of those.`;
  return (
    READERS.get(TYPES.get(type) ?? type) ??
    options.fail(
      type
        ? say`sources of type ${safe(type)} are not supported.`
        : say`the type of ${safe(name)} is not known.`,
      hint,
    )
  );
}
