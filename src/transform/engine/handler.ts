import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { LightbeamError, reasonOf, WordedError } from '../../errors.js';
import { namedValues, toHost } from '../../python/host-values.js';
import { Scalar, type Value } from '../../python/values.js';
import { safe, say } from '../../text/message.js';
import { didYouMean } from '../../text/nearest.js';
import { displayPath, type Options } from '../project/options.js';
import { type NamedRow, tableOfNamedRows } from './columns.js';
import { BATCH_ROWS, type Operation, type Table, type TransformContext } from './table.js';

/** Calls a user's function, and gives the rows that it yields or returns. */
type Call = (row: object | undefined, originOf: () => string) => AsyncGenerator<NamedRow>;

/** `handler: ./file.js:name` on a source. The function is called once. */
export function handlerSource(options: Options, context: TransformContext): () => Promise<Table> {
  const load = planHandler(options, context);
  return async () => {
    const call = await load();
    let count = 0;
    return tableOfNamedRows(
      batched(call(undefined, () => `${options.label}:${++count}`)),
      context.spill,
      options.get('columns')?.texts(),
    );
  };
}

/** `handler` as an operation. The function is called for each row. */
export const handlerOperation: Operation = (options, context) => {
  const load = planHandler(options, context);
  return async (table) => {
    const call = await load();
    async function* results(): AsyncGenerator<NamedRow> {
      for await (const rows of table.rows()) {
        for (const { cells, origin } of rows) {
          const given = Object.fromEntries(
            table.columns.map((name, at) => [name, toHost(cells[at] ?? null)]),
          );
          for await (const { values } of call(given, () => origin))
            yield { values: withTypesKept(values, table.columns, cells), origin };
        }
      }
    }
    return tableOfNamedRows(batched(results()), context.spill, table.columns);
  };
};

/** A date or a long number reaches a handler as text. If it comes back unchanged, it gets its type back. */
function withTypesKept(
  values: NamedRow['values'],
  columns: readonly string[],
  cells: readonly Value[],
): NamedRow['values'] {
  const travelsAsText = (cell: Value) => cell instanceof Scalar || typeof cell === 'bigint';
  if (!cells.some(travelsAsText)) return values;
  return [...values].map(([name, value]) => {
    const old = cells[columns.indexOf(name)] ?? null;
    return [name, travelsAsText(old) && toHost(old) === value ? old : value];
  });
}

function planHandler(
  options: Options,
  { project, monitor, signal }: TransformContext,
): () => Promise<Call> {
  const handler = options.need('handler');
  if (!project.settings.allowHandlers && !project.isOwnHandler(handler)) {
    handler.fail(
      say`this handler comes from a package, and would run its code on this machine.`,
      say`If you trust it, set config.allow_handlers: true in your own project.`,
    );
  }
  const [, path = '', name = 'default'] = /^(.*?)(?::([\w$]+))?$/s.exec(handler.text()) ?? [];
  const file = resolve(handler.entry.folder, path);
  if (!existsSync(file))
    handler.fail(say`${safe(displayPath(file))} does not exist.`, say`Write it as ./file.js:name.`);
  const given = {
    options: toHost(options.get('options')?.value ?? null) ?? {},
    params: Object.fromEntries(project.templates.params),
    signal,
  };

  return async () => {
    const module: Record<string, unknown> = await import(pathToFileURL(file).href).catch(
      (error: unknown) =>
        handler.fail(say`${safe(displayPath(file))} cannot be loaded: ${reasonOf(error)}`),
    );
    const exported = module[name];
    if (typeof exported !== 'function')
      return handler.fail(
        say`${safe(displayPath(file))} exports no function named ${safe(name)}.`,
        safe(didYouMean(name, Object.keys(module))),
      );
    return async function* (row, originOf) {
      try {
        for await (const made of rowsIn(await (row ? exported(row, given) : exported(given)))) {
          monitor.throwIfStopped();
          if (typeof made !== 'object' || made === null || Array.isArray(made))
            throw new WordedError(say`each row must be an object with a property for each column`);
          yield { values: namedValues(made), origin: originOf() };
        }
      } catch (error) {
        if (error instanceof LightbeamError) throw error;
        handler.reject(originOf(), say`${safe(name)} failed: ${reasonOf(error)}`);
      }
    };
  };
}

/** A handler may return nothing, one row, or a sync or async iterable of rows. */
function rowsIn(result: unknown): AsyncIterable<unknown> | Iterable<unknown> {
  if (result === undefined || result === null) return [];
  const isSeries =
    typeof result === 'object' && (Symbol.asyncIterator in result || Symbol.iterator in result);
  return isSeries ? (result as AsyncIterable<unknown>) : [result];
}

async function* batched(rows: AsyncIterable<NamedRow>): AsyncGenerator<NamedRow[]> {
  const batch: NamedRow[] = [];
  for await (const row of rows) if (batch.push(row) === BATCH_ROWS) yield batch.splice(0);
  yield batch;
}
