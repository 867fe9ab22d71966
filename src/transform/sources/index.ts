import type { JsonObject } from '../../json/value.js';
import { toHost } from '../../python/host-values.js';
import { say } from '../../text/message.js';
import { handlerSource } from '../engine/handler.js';
import { withSpellings } from '../engine/spellings.js';
import { mapBatches, type Table, type TransformContext } from '../engine/table.js';
import type { Node } from '../project/graph.js';
import type { Options } from '../project/options.js';
import { planMissingValues, planTrim } from './cleaning.js';
import { planColumns, planPatch } from './columns.js';
import { planDatabase } from './databases/index.js';
import { planFiles } from './files.js';
import { FORMAT_KEYS } from './formats/index.js';
import { inlineTable } from './inline.js';

const CREDITS = ['coverage', 'license'];

/**
 * Settings that are read late or only by some source types. They are marked as read so that none is
 * reported as unused.
 */
const DEFERRED_KEYS = [...CREDITS, ...FORMAT_KEYS];

export function planSource(options: Options, context: TransformContext): () => Promise<Table> {
  for (const key of DEFERRED_KEYS) options.get(key);
  const read = planReading(options, context);
  const [shape, patch] = [planColumns(options, context), planPatch(options)];
  const [trim, blank] = [planTrim(options), planMissingValues(options)];
  return async () => {
    const table = await read();
    const counted = mapBatches(table, table.columns, (rows) => {
      context.monitor.advance(options.name, rows.length);
      return rows;
    });
    // A patch comes before the markers, so that one column can give a marker a meaning.
    return blank(patch(trim(shape(withListedSpellings(counted, options, context)))));
  };
}

/** `columns` and `optional_fields` find a header in any letter case. */
function withListedSpellings(table: Table, options: Options, context: TransformContext): Table {
  const listed = options.isOn('rename_cols') ? [] : (options.get('columns')?.texts() ?? []);
  const patched =
    options
      .get('patch')
      ?.children()
      .map(({ name }) => name) ?? [];
  const fitted = withSpellings(table, [...listed, ...patched], context, false);
  return withSpellings(fitted, options.get('optional_fields')?.texts() ?? [], context, true);
}

function planReading(options: Options, context: TransformContext): () => Promise<Table> {
  if (options.get('handler')) return handlerSource(options, context);
  const connection = options.get('connection');
  if (connection && !isFileServer(connection)) return planDatabase(options, context);
  if (!connection && !options.get('file') && options.get('rows')) {
    const table = inlineTable(options);
    return async () => table;
  }
  const columns = options.isOn('optional') ? options.need('columns').texts() : undefined;
  const location = connection ?? options.get('file');
  // earthmover reads what a connection names as CSV.
  const read = location?.text() && planFiles(location, options, context, connection && 'csv');
  return async () => {
    const table = read ? await read() : undefined;
    if (table) return table;
    if (!columns) return options.need('file').fail(say`file is empty.`);
    context.absentSources.add(options.name);
    return { columns, rows: () => [] };
  };
}

const isFileServer = (connection: Options) => /^\s*(ftpe?s?|sftp):/i.test(connection.text());

/** What the sources say of their coverage and licence, for the results file. */
export function sourceMetadataOf(nodes: Node[]): JsonObject {
  const credits = nodes.flatMap(({ kind, name, options }) => {
    const stated = kind === 'sources' ? CREDITS.flatMap((key) => options.get(key) ?? []) : [];
    return stated.length > 0
      ? [[name, Object.fromEntries(stated.map((credit) => [credit.name, toHost(credit.value)]))]]
      : [];
  });
  return Object.fromEntries(credits);
}
