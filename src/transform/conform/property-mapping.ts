import { reasonOf } from '../../errors.js';
import type { Scalar } from '../../model/types.js';
import type { Value } from '../../python/values.js';
import { safe, say } from '../../text/message.js';
import { didYouMean } from '../../text/nearest.js';
import type { Row } from '../engine/row.js';
import { cellAt, positionOf } from '../engine/table.js';
import type { Options } from '../project/options.js';
import { planChain } from './chain.js';
import { hasKey, literalOf } from './literals.js';
import type { MappingNotices } from './notices.js';
import type { Input, MappingScope } from './planner.js';
import { converted } from './types.js';
import { MappingValueError } from './value-error.js';

/** Where one property's values come from. */
export interface PropertyMapping {
  /** How many values the mapping gives for each row. */
  count: number;
  /** Whether they were written as a list, even of one. */
  isList: boolean;
  bind(columns: readonly string[]): Promise<BoundProperty>;
}

export interface BoundProperty {
  /** True if it reads no column. */
  isLiteral: boolean;
  read(row: Row): Value[];
}

/** An entry of `fields` or of `value`. */
interface Field extends Input {
  options: Options;
}

const isList = ({ entry }: Options) => Array.isArray(entry.content);

export function planProperty(
  options: Options,
  scalar: Scalar,
  scope: MappingScope,
): PropertyMapping {
  if (options.isMapping) return planFields(options, scalar, scope);
  if (!isList(options))
    return {
      count: 1,
      isList: false,
      bind: async (columns) => bindPlain(options, columns, scalar, scope.notices),
    };
  const parts = itemsOf(options, scope.notices).map((item) =>
    isList(item)
      ? item.fail(say`a list of values cannot hold another list.`, say`Write an item for each.`)
      : planProperty(item, scalar, scope),
  );
  return { ...together(parts), isList: true };
}

function itemsOf(options: Options, notices: MappingNotices): Options[] {
  const items = options.items();
  if (items.length === 0) notices.noEffect(options, options.name, say`It is an empty list.`);
  return items;
}

/** The values of several mappings, one after another. */
function together(parts: Omit<PropertyMapping, 'isList'>[]): Omit<PropertyMapping, 'isList'> {
  if (parts[0] && parts.length === 1) return parts[0];
  return {
    count: parts.reduce((sum, { count }) => sum + count, 0),
    async bind(columns) {
      const bound = await Promise.all(parts.map((part) => part.bind(columns)));
      return {
        isLiteral: bound.every(({ isLiteral }) => isLiteral),
        read: (row) => bound.flatMap(({ read }) => read(row)),
      };
    },
  };
}

/** A plain value is a column if one has that name, and otherwise a literal, with a finding. */
function bindPlain(
  item: Options,
  columns: readonly string[],
  scalar: Scalar,
  notices: MappingNotices,
): BoundProperty {
  const text = literalOf(item);
  const position = text === '' ? -1 : columns.indexOf(text);
  if (position >= 0) return { isLiteral: false, read: (row) => [cellAt(row, position)] };
  checkLiteral(item, scalar, columns);
  if (text !== '') notices.notAColumn(item, columns);
  return { isLiteral: true, read: () => [text] };
}

function checkLiteral(item: Options, { type }: Scalar, columns?: readonly string[]): void {
  const literal = literalOf(item);
  try {
    converted(literal, type);
  } catch (error) {
    if (!(error instanceof MappingValueError)) throw error;
    item.fail(
      say`${safe(literal)} ${safe(columns ? 'is no column, and ' : '')}${reasonOf(error)}.`,
      didYouMean(literal, columns ?? []),
    );
  }
}

/** Plans `fields` or `value`, with any `functions`. */
function planFields(options: Options, scalar: Scalar, scope: MappingScope): PropertyMapping {
  const fields = fieldsOf(options, scope.notices);
  const steps = options.get('functions')?.items() ?? [];
  const isSeparate = options.isOn('process_separately');
  if (steps.length === 0)
    for (const field of fields) if (field.isLiteral) checkLiteral(field.options, scalar);
  const descriptor = scope.catalog.workspace.model.resources.get(scalar.descriptor ?? '');
  const groups = isSeparate ? fields.map((field) => [field]) : [fields];
  const parts = groups.map((inputs) => {
    const chain = planChain(steps, { ...scope, type: scalar.type, descriptor, inputs });
    const bind = async (columns: readonly string[]): Promise<BoundProperty> => {
      const readers = inputs.map((field) => readerOf(field, columns));
      const apply = await chain.load();
      return {
        isLiteral: inputs.every(({ isLiteral }) => isLiteral),
        read: (row) => apply(readers.map((read) => read(row))),
      };
    };
    return { count: chain.outputs.length, bind };
  });
  for (const each of [options, ...steps]) scope.notices.unusedKeys(each);
  for (const step of steps) warnIfIdle(step, groups.length > 1, scope.notices);
  const whole = together(parts);
  const written = options.get('fields');
  return { ...whole, isList: whole.count > 1 || (isSeparate && !!written && isList(written)) };
}

function fieldsOf(options: Options, notices: MappingNotices): Field[] {
  if (hasKey(options, 'value')) {
    if (hasKey(options, 'fields'))
      options.fail(
        say`a property has fields or a value, not both.`,
        say`To join a literal to columns, list it among them: fields: [id, {value: x}].`,
      );
    return literalsOf(options, notices);
  }
  return itemsOf(options.need('fields'), notices).flatMap((item) => {
    if (!item.isMapping) return { options: item, name: item.text(), isLiteral: false };
    const literals = literalsOf(item, notices);
    notices.unusedKeys(item);
    return literals;
  });
}

function literalsOf(options: Options, notices: MappingNotices): Field[] {
  const written =
    options.get('value') ??
    options.children().find(({ name }) => name === 'value') ??
    options.need('value');
  return itemsOf(written, notices).map((item) => ({
    options: item,
    name: literalOf(item),
    isLiteral: true,
  }));
}

function readerOf(field: Field, columns: readonly string[]): (row: Row) => Value {
  if (field.isLiteral) return () => field.name;
  const position = positionOf(columns, field.options);
  return (row) => cellAt(row, position);
}

/** Warns of what does nothing because a function is given its values one at a time. */
function warnIfIdle(step: Options, isSeparate: boolean, notices: MappingNotices): void {
  const chosen = step.get('iterate_cols');
  if (chosen && isSeparate)
    notices.noEffect(chosen, 'iterate_cols', say`process_separately changes every field.`);
  if ((chosen || isSeparate) && step.need('function').text() === 'concatenate')
    notices.noEffect(step, 'concatenate', say`It is given one value at a time.`);
}
