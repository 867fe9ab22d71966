import type { Statement } from '../../jinja/ast.js';
import { lookUp } from '../../python/misses.js';
import { Dict, isMissing, type Value } from '../../python/values.js';
import { safe, say } from '../../text/message.js';
import { castHint } from '../engine/cast-hint.js';
import { cellText } from '../engine/columns.js';
import {
  editOrDropRows,
  ensureColumn,
  matchColumns,
  type Operation,
  type Step,
  type Table,
  type TransformContext,
} from '../engine/table.js';
import { variablesFor } from '../engine/template-columns.js';
import { MismatchWatch } from '../engine/type-mismatch.js';
import type { Options } from '../project/options.js';
import { hasJinja } from '../project/templates.js';
import { readSmallCsv } from '../sources/formats/csv.js';
import { columnsIfAny } from './columns.js';

type Compute = (cells: Value[], origin: string) => Value;

/** A column's constant or template. */
interface Formula {
  code: Statement[];
  /** `own` is the position that `value` reads. */
  bind(columns: readonly string[], own?: number): Compute;
}

function formula(options: Options, context: TransformContext): Formula {
  const { value } = options;
  if (typeof value === 'string' && hasJinja(value)) {
    const template = context.project.templates.inline(options);
    const bind: Formula['bind'] = (columns, own) => {
      const variables = variablesFor({ templates: [template], options, columns, own }, context);
      return (cells, origin) => {
        try {
          return template.render(variables.at(cells));
        } catch (error) {
          return options.rethrow(error, origin, castHint(error, variables, template));
        }
      };
    };
    return { code: template.statements, bind };
  }
  if (options.isMapping)
    options.fail(
      say`${safe(options.name)} must be a value or a template.`,
      say`Put a template in quotes, between {% raw %} and {% endraw %}.`,
    );
  return { code: [], bind: () => () => value };
}

/** Applies the assignments in order, so that each sees the results of the earlier ones. */
function assign(
  table: Table,
  columns: readonly string[],
  assignments: { position: number; compute: Compute }[],
  watch?: MismatchWatch,
): Table {
  return editOrDropRows(table, columns, (cells, origin) => {
    watch?.start();
    for (const { position, compute } of assignments) cells[position] = compute(cells, origin);
    return watch?.passes(origin) ?? true;
  });
}

export const addColumns: Operation = (options, context) => {
  const added = options
    .need('columns')
    .children()
    .map((column) => ({ name: column.name, ...formula(column, context) }));
  const watch = new MismatchWatch(
    options,
    context,
    added.map(({ code }) => code),
  );
  return (table) => {
    const columns = [...table.columns];
    const assignments = added.map(({ name, bind }) => ({
      compute: bind(columns),
      position: ensureColumn(columns, name),
    }));
    return assign(table, columns, assignments, watch);
  };
};

export const modifyColumns: Operation = (options, context) => {
  const changed = options
    .need('columns')
    .children()
    .map((column) => ({ column, ...formula(column, context) }));
  const watch = new MismatchWatch(
    options,
    context,
    changed.map(({ code }) => code),
  );
  return (table) => {
    const { columns } = table;
    const assignments = changed.flatMap(({ column, bind }) =>
      columnsIfAny(columns, column, column.name, context).map((name) => {
        const position = columns.indexOf(name);
        return { position, compute: bind(columns, position) };
      }),
    );
    return assign(table, columns, assignments, watch);
  };
};

export const combineColumns: Operation = (options) => {
  const patterns = options.need('columns');
  const name = options.need('new_column').text();
  const separator = options.get('separator')?.text() ?? '';
  return (table) => {
    const parts = matchColumns(table.columns, patterns).map((part) => table.columns.indexOf(part));
    const columns = [...table.columns];
    const compute: Compute = (cells) =>
      parts.map((part) => cellText(cells[part] as Value)).join(separator);
    return assign(table, columns, [{ position: ensureColumn(columns, name), compute }]);
  };
};

/** Changes each cell of the operation's `column` or `columns`. */
function eachCell(options: Options, watch: MismatchWatch, change: (cell: Value) => Value): Step {
  const patterns = options.get('column') ?? options.need('columns');
  return (table) => {
    const assignments = matchColumns(table.columns, patterns).map((name) => {
      const position = table.columns.indexOf(name);
      return {
        position,
        compute: (cells: Value[]) => change(cells[position] as Value),
      };
    });
    return assign(table, table.columns, assignments, watch);
  };
}

export const mapValues: Operation = (options, context) => {
  const file = options.get('map_file');
  const mapping =
    file && !options.get('mapping') ? readMapFile(file) : options.need('mapping').value;
  if (!(mapping instanceof Dict))
    return options.fail(say`mapping must map old values to new ones.`);
  return eachCell(options, new MismatchWatch(options, context), (cell) => {
    if (Array.isArray(cell) || cell instanceof Dict) return cell;
    const mapped = lookUp(mapping, isMissing(cell) ? null : cell);
    return mapped === undefined ? cell : mapped;
  });
};

function readMapFile(options: Options): Dict {
  const [, ...rows] = readSmallCsv(options);
  return new Dict(
    rows.map(({ cells: [old, replacement, ...more], line }) => {
      if (old !== undefined && replacement !== undefined && !more.some(Boolean))
        return [old, replacement];
      return options.fail(
        say`${safe(options.path())}:${safe(line)} must have two columns, the old value and the new.`,
      );
    }),
  );
}
