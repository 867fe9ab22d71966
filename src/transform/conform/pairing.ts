import type { Problem } from '../../findings/finding.js';
import { type Message, safe, say } from '../../text/message.js';
import type { PropertyReader } from './property-reader.js';

/** The properties of one item mapping, whose lists are paired by position. */
export interface ItemProperties {
  /** Those of the item and of its objects. */
  own: PropertyReader[];
  /** Those of each item mapping in its collections, at any depth, unless a collection is all literals. */
  nested: PropertyReader[][];
}

interface Conflict {
  property: PropertyReader;
  reason: Message;
  hint: Message;
}

const isList = ({ lengths }: PropertyReader) => lengths !== undefined;
const repeatsItem = (property: PropertyReader) => property.repeatsItem;
/** An empty list says as little as an empty cell, and so fits beside any other. */
const isFilledList = ({ lengths }: PropertyReader) => !!lengths?.some((length) => length > 0);
const nameOf = ({ mapping }: PropertyReader) => safe(mapping.path.replace(/^.*\./, ''));
const sizeOf = ({ lengths }: PropertyReader) => lengths?.join(' + ') ?? '';

/** Refuses, before any row is read, lists that the mapping itself shows cannot be paired. */
export function checkWrittenLists(item: ItemProperties): void {
  const conflict = item.own.some(repeatsItem) ? listConflict(item) : undefined;
  conflict?.property.mapping.options.fail(say`${conflict.reason}.`, conflict.hint);
}

/** How many items the current row's lists make, or undefined if the item has no list of its own. */
export function pairedCount(item: ItemProperties, problems: Problem[]): number | undefined {
  if (!item.own.some(repeatsItem)) return undefined;
  const conflict = listConflict(item) ?? sharingConflict(item);
  if (!conflict) {
    const lists = [item.own, ...item.nested].flat().filter(isList);
    return Math.max(...lists.map(({ values }) => values.length));
  }
  const { property, reason, hint } = conflict;
  const { path } = property.mapping;
  problems.push({
    rule: 'wrong-type',
    severity: 'error',
    summary: reason,
    message: reason,
    path,
    hint,
  });
  return 0;
}

function listConflict({ own, nested }: ItemProperties): Conflict | undefined {
  const inner = nested.flat();
  const [first, ...others] = [...own, ...inner].filter(isFilledList);
  if (!first) return undefined;
  // Such a list may mean one value for each outer item, or all of them in each.
  const literals = inner.find((each) => each.isLiteral && isList(each));
  if (literals && own.includes(first))
    return {
      property: literals,
      reason: say`The lists of ${nameOf(first)} and ${nameOf(literals)} are at two depths, and cannot be paired`,
      hint: say`Write an item for each ${nameOf(literals)}, with a list of one column for each ${nameOf(first)}.`,
    };
  const unequal = others.find((other) => sizeOf(other) !== sizeOf(first));
  return (
    unequal && {
      property: unequal,
      reason: say`The lists of ${nameOf(first)} (${safe(sizeOf(first))}) and ${nameOf(unequal)} (${safe(sizeOf(unequal))}) differ in length, and cannot be paired`,
      hint: say`Give each list a value for every item, and null where an item has none.`,
    }
  );
}

/** Items that refer to different things, such as objectives, must not all get the same score. */
function sharingConflict({ own, nested }: ItemProperties): Conflict | undefined {
  const referring = own.find(({ isInReference, values }) => isInReference && values.length > 1);
  if (!referring) return undefined;
  const shared = nested
    .filter((properties) => !properties.some(isList))
    .flat()
    .find(({ isLiteral, values }) => !isLiteral && values[0] !== undefined);
  return (
    shared && {
      property: shared,
      reason: say`There is one ${nameOf(shared)} for a list of ${nameOf(referring)}, so they cannot be paired`,
      hint: say`Give ${nameOf(shared)} a list of the same length, or write an item for each.`,
    }
  );
}
