import type { Problem } from '../../findings/finding.js';
import { type Json, type JsonObject, stringify } from '../../json/value.js';
import type { Row } from '../engine/row.js';
import type { ListMapping, Mapping, ObjectMapping, ValueMapping } from './mapping.js';
import { converted } from './types.js';
import { MappingValueError } from './value-error.js';

/**
 * Builds one part of a record from a row. Inside a list it may return several values, one for each
 * list item.
 */
export interface Builder {
  /** True if the part is made of literals only, and reads no column. */
  isLiteral: boolean;
  build(row: Row, problems: Problem[]): (Json | undefined)[];
}

export function builderOf(
  mapping: Mapping,
  columns: readonly string[],
  isRecord = false,
): Promise<Builder> {
  if (mapping.kind === 'value') return valueBuilder(mapping, columns);
  return mapping.kind === 'list'
    ? listBuilder(mapping, columns)
    : objectBuilder(mapping, columns, isRecord);
}

async function valueBuilder(
  { mapping, scalar, path }: ValueMapping,
  columns: readonly string[],
): Promise<Builder> {
  const { read, isLiteral } = await mapping.bind(columns);
  const isInList = path.includes('[');
  return {
    isLiteral,
    build(row, problems) {
      try {
        const values = read(row);
        return (isInList ? values.flat() : values).map((value) => converted(value, scalar.type));
      } catch (error) {
        if (!(error instanceof MappingValueError)) throw error;
        problems.push(error.at(path));
        return [];
      }
    },
  };
}

async function listBuilder({ items }: ListMapping, columns: readonly string[]): Promise<Builder> {
  const builders = await Promise.all(
    [...items].sort(([a], [b]) => a - b).map(([, item]) => builderOf(item, columns)),
  );
  return {
    isLiteral: builders.every(({ isLiteral }) => isLiteral),
    build(row, problems) {
      const list = builders
        .flatMap((builder) => builder.build(row, problems))
        .filter((item) => item !== undefined);
      // Two columns may give the same item, such as a grade level, and the API refuses duplicate
      // items.
      const unique =
        list.length > 1 ? [...new Map(list.map((item) => [stringify(item), item])).values()] : list;
      return [unique.length > 0 ? unique : undefined];
    },
  };
}

async function objectBuilder(
  { members, shape }: ObjectMapping,
  columns: readonly string[],
  isRecord: boolean,
): Promise<Builder> {
  const parts = await Promise.all(
    [...members].map(async ([name, member]) => ({
      name,
      isRequired: !!shape.properties.get(name)?.required,
      ...(await builderOf(member, columns)),
    })),
  );
  const assemble = (results: PropertyValues[], at: number): JsonObject | undefined => {
    const object: JsonObject = {};
    for (const { name, values } of results) {
      // A property with a single value repeats it in every list item.
      const value = values[values.length === 1 ? 0 : at];
      if (value !== undefined) object[name] = value;
    }
    return isRecord || hasContent(object, results) ? object : undefined;
  };
  return {
    isLiteral: parts.every(({ isLiteral }) => isLiteral),
    build(row, problems) {
      const results = parts.map(({ name, isRequired, isLiteral, build }) => ({
        name,
        isRequired,
        isLiteral,
        values: build(row, problems),
      }));
      const count = Math.max(1, ...results.map(({ values }) => values.length));
      return Array.from({ length: count }, (_, at) => assemble(results, at));
    },
  };
}

/** What one property gave for a row. */
interface PropertyValues {
  name: string;
  isRequired: boolean;
  isLiteral: boolean;
  values: (Json | undefined)[];
}

/**
 * Whether a nested object should be written. An e-mail item with a literal type and no address, for
 * example, is left out.
 */
function hasContent(object: JsonObject, results: PropertyValues[]): boolean {
  const isPresent = ({ name }: PropertyValues) => Object.hasOwn(object, name);
  const fromRow = results.filter(({ isLiteral }) => !isLiteral);
  const several = fromRow.filter(({ values }) => values.length !== 1);
  if (several.length > 0) return several.some(isPresent);
  return (
    fromRow.some(isPresent) ||
    (results.some(isPresent) && results.every((each) => isPresent(each) || !each.isRequired))
  );
}
