import { readdirSync, statSync } from 'node:fs';
import type { JsonObject } from '../../json/value.js';
import { toHost } from '../../python/host-values.js';
import { safe, say } from '../../text/message.js';
import { handlerSource } from '../engine/handler.js';
import { withSpellings } from '../engine/spellings.js';
import { mapBatches, type Table, type TransformContext } from '../engine/table.js';
import type { Node } from '../project/graph.js';
import type { Options } from '../project/options.js';
import { planMissingValues, planTrim } from './cleaning.js';
import { planColumns, planPatch } from './columns.js';
import { planDatabase } from './databases/index.js';
import { FORMAT_KEYS, readerFor } from './formats/index.js';
import { planDownload, publicName } from './places/download.js';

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
  if (options.get('connection')) return planDatabase(options, context);
  const emptyTable = options.isOn('optional') ? planEmptyTable(options, context) : undefined;
  const file = options.get('file');
  if (file?.text().includes('://')) return planUrl(file, emptyTable, options, context);
  if (file && sourceExists(file)) {
    const [path, reader] = [file.path(), readerFor(file.path(), options)];
    return () => reader({ path, name: path, options, context });
  }
  return async () => emptyTable?.() ?? missing(file ?? options.need('file'));
}

function planEmptyTable(options: Options, context: TransformContext): () => Table {
  const columns = options.need('columns').texts();
  return () => {
    context.absentSources.add(options.name);
    return { columns, rows: () => [] };
  };
}

function planUrl(
  file: Options,
  emptyTable: (() => Table) | undefined,
  options: Options,
  context: TransformContext,
): () => Promise<Table> {
  if (!/^https?:/i.test(file.text()) || !URL.canParse(file.text()))
    file.fail(
      say`only http and https URLs are supported.`,
      say`Copy the file here first, or fetch its rows in a handler.`,
    );
  const url = new URL(file.text());
  const [name, download] = [publicName(url), planDownload(url, options, context)];
  const reader = readerFor(url.pathname, options);
  return async () => {
    const path = await download();
    return path ? reader({ path, name, options, context }) : (emptyTable as () => Table)();
  };
}

function sourceExists(file: Options): boolean {
  const found = file.text() === '' ? undefined : statSync(file.path(), { throwIfNoEntry: false });
  return !!found && (!found.isDirectory() || readdirSync(file.path()).length > 0);
}

function missing(file: Options): never {
  const unset = /\$\{(\w+)\}/.exec(file.text())?.[1];
  const hint = unset
    ? say`Set the parameter: -p '{"${safe(unset)}": "..."}'.`
    : say`A relative path starts at the folder of the project file.`;
  return file.fail(
    file.text() ? say`${safe(file.path())} does not exist.` : say`file is empty.`,
    hint,
  );
}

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
