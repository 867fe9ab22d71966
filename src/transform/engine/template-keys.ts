import type { Statement } from '../../jinja/ast.js';
import { type Part, partsOf, textOf } from '../../jinja/walk.js';
import { WHOLE_ROW } from './row-context.js';

/**
 * The texts that a template may look up in `__row_data__`. Where a key is a variable, as in a loop
 * over names, that is every text in a list, a dict or a `set`.
 */
export function possibleRowKeys(statements: Statement[]): Set<string> {
  const parts = partsOf(statements);
  const keys = parts.flatMap((part) => keyIn(part) ?? []);
  // A key such as 'goal_' ~ n is none of those texts as it stands.
  const isComputed = keys.some(({ kind }) => kind !== 'constant' && kind !== '~');
  const candidates = isComputed ? [...keys, ...parts.flatMap(storedBy)] : keys;
  return new Set(candidates.flatMap((each) => textOf(each) ?? []));
}

const isRow = (part: Part | undefined) => part?.kind === 'name' && part.name === WHOLE_ROW;
const DICT_METHODS = ['get', 'items', 'keys', 'values', 'pop', 'update', 'copy'];

function keyIn(part: Part): Part | undefined {
  if (part.kind === 'item') return isRow(part.subject) ? part.key : undefined;
  if (part.kind === 'comparison') return isRow(part.rest[0]?.[1]) ? part.first : undefined;
  if (part.kind === 'attribute' && isRow(part.subject) && !DICT_METHODS.includes(part.name))
    return { kind: 'constant', value: part.name };
  if (!('callee' in part) || part.callee.kind !== 'attribute') return undefined;
  const { name, subject } = part.callee;
  return (name === 'get' && isRow(subject)) || name === 'resolve' ? part.positional[0] : undefined;
}

function storedBy(part: Part): Part[] {
  if (part.kind === 'list' || part.kind === 'tuple') return part.items;
  if (part.kind === 'dict') return part.entries.flat();
  return part.kind === 'set' ? [part.value] : [];
}
