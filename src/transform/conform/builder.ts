import type { Problem } from '../../findings/finding.js';
import { type Json, type JsonObject, stringify } from '../../json/value.js';
import type { Property } from '../../model/types.js';
import type { ListMapping, Mapping, ObjectMapping, ValueMapping } from './mapping.js';
import { checkWrittenLists, type ItemProperties, pairedCount } from './pairing.js';
import type { PropertyReader } from './property-reader.js';

/** Builds one part of a record from what its properties have read from the current row. */
export interface Builder extends ItemProperties {
  /** True if the part is made of literals only, and reads no column. */
  isLiteral: boolean;
  /** `position` is set inside an item that is one of several made from lists. */
  build(position: number | undefined, problems: Problem[]): Json | undefined;
}

type ReaderOf = (mapping: ValueMapping) => PropertyReader;
type Role = 'record' | 'item' | 'member';

interface Member extends Builder {
  property: Property;
  /** The properties in it that read a column. */
  fromRow: PropertyReader[];
}

export function builderOf(mapping: Mapping, readerOf: ReaderOf, role: Role): Builder {
  if (mapping.kind === 'list') return listBuilder(mapping, readerOf);
  if (mapping.kind === 'object') return objectBuilder(mapping, readerOf, role);
  const reader = readerOf(mapping);
  return {
    isLiteral: reader.isLiteral,
    own: [reader],
    nested: [],
    build: (position) => reader.at(position),
  };
}

function listBuilder({ items }: ListMapping, readerOf: ReaderOf): Builder {
  const builders = [...items]
    .sort(([a], [b]) => a - b)
    .map(([, item]) => builderOf(item, readerOf, 'item'));
  for (const builder of builders) checkWrittenLists(builder);
  const isLiteral = builders.every((builder) => builder.isLiteral);
  return {
    isLiteral,
    own: [],
    nested: isLiteral ? [] : builders.flatMap(({ own, nested }) => [own, ...nested]),
    build(position, problems) {
      const list = builders
        .flatMap((builder) => itemsOf(builder, isLiteral ? undefined : position, problems))
        .filter((item) => item !== undefined);
      // Two columns may give the same item, such as a grade level, and the API refuses duplicate
      // items.
      const unique =
        list.length > 1 ? [...new Map(list.map((item) => [stringify(item), item])).values()] : list;
      return unique.length > 0 ? unique : undefined;
    },
  };
}

/** The outermost item with a list is repeated, and every list within it follows that position. */
function itemsOf(
  item: Builder,
  outer: number | undefined,
  problems: Problem[],
): (Json | undefined)[] {
  const count = outer === undefined ? pairedCount(item, problems) : undefined;
  return count === undefined
    ? [item.build(outer, problems)]
    : Array.from({ length: count }, (_, position) => item.build(position, problems));
}

function objectBuilder(mapping: ObjectMapping, readerOf: ReaderOf, role: Role): Builder {
  const members = [...mapping.members].flatMap(([name, member]): Member | [] => {
    const property = mapping.shape.properties.get(name);
    const builder = builderOf(member, readerOf, 'member');
    const fromRow = [builder.own, ...builder.nested].flat().filter((each) => !each.isLiteral);
    return property ? { ...builder, property, fromRow } : [];
  });
  const hasContent = role === 'item' ? itemContentCheck(members) : objectContentCheck(members);
  return {
    isLiteral: members.every(({ isLiteral }) => isLiteral),
    own: members.flatMap(({ own }) => own),
    nested: members.flatMap(({ nested }) => nested),
    build(position, problems) {
      const object: JsonObject = {};
      for (const { property, build } of members) {
        const value = build(position, problems);
        if (value !== undefined) object[property.name] = value;
      }
      if (role === 'record') return object;
      // A position at which every list is blank makes no item, whatever the items share.
      const listed = position === undefined ? [] : members.filter(readsList);
      const isBlank = listed.length > 0 && !hasAny(object, listed);
      return !isBlank && hasContent(object) ? object : undefined;
    },
  };
}

const readsList = ({ fromRow }: Member) => fromRow.some(({ lengths }) => lengths);
const isReference = ({ property: { shape } }: Member) =>
  shape.kind === 'object' && shape.isReference;
const isFlag = ({ property: { shape } }: Member) =>
  shape.kind === 'scalar' && shape.type === 'boolean';
const hasAny = (object: JsonObject, members: Member[]) =>
  members.some(({ property }) => Object.hasOwn(object, property.name));

/** An item needs something from the row beyond its reference, if its mapping offers any. */
function itemContentCheck(members: Member[]): (object: JsonObject) => boolean {
  const fromRow = members.filter(({ isLiteral }) => !isLiteral);
  if (fromRow.length === 0) return objectContentCheck(members);
  // A flag only qualifies a reference, as primaryProvider does a member of staff.
  const isQualifier = (member: Member) => isFlag(member) && fromRow.some(isReference);
  const content = fromRow.filter((member) => !isReference(member) && !isQualifier(member));
  return (object) => hasAny(object, content.length > 0 ? content : fromRow);
}

/** Any other object may consist of its literals, if they are all that it requires. */
function objectContentCheck(members: Member[]): (object: JsonObject) => boolean {
  const fromRow = members.filter(({ isLiteral }) => !isLiteral);
  const required = members.filter(({ property }) => property.required);
  return (object) =>
    hasAny(object, fromRow) ||
    (hasAny(object, members) &&
      required.every(({ property }) => Object.hasOwn(object, property.name)));
}
