import type { Json } from '../../json/value.js';
import { isServerAdded } from '../../model/exceptions.js';
import type { ScalarCheck } from './scalar.js';

/** The checks for one property. At most one of the three is set. */
export interface Member {
  name: string;
  required: boolean;
  scalar: ScalarCheck | undefined;
  object: { members: Map<string, Member> } | undefined;
  item: Member | undefined;
}

/**
 * A fast check that nearly every record passes. It returns the number of properties at all depths
 * if there is plainly no fault. Otherwise it returns NaN, and `SchemaCheck` walks the record in
 * full.
 */
export type QuickCheck = (value: Json, mayHoldMarkup: boolean) => number;

/**
 * Generates the check as code, which is faster than a generic walk. Property names reach the source
 * only through JSON.stringify.
 */
export function quickCheckFor(members: Map<string, Member>): QuickCheck {
  const all = [...members.values()];
  const cases = all.map(({ name, required, scalar }, index) => {
    const test = scalar
      ? `if (!checks[${index}].isPlainlyFine(value, markup)) return NaN;`
      : `count += checks[${index}](value, markup);`;
    return `case ${JSON.stringify(name)}: ${test} ${required ? 'required++;' : ''} break;`;
  });
  const source = `return (object, markup) => {
    if (object?.constructor !== Object) return NaN;
    let count = 0, required = 0;
    for (const name in object) {
      const value = object[name];
      count++;
      if (value === null && isKnown(name)) continue;
      switch (name) {
        ${cases.join('\n')}
        default: if (!isHarmless(name)) return NaN;
      }
    }
    return required === ${all.filter(({ required }) => required).length} ? count : NaN;
  }`;
  const checks = all.map((member) => member.scalar ?? quickCheckOf(member));
  const isKnown = (name: string) => members.has(name);
  const isHarmless = (name: string) => isServerAdded(name, 'other');
  return new Function('checks', 'isKnown', 'isHarmless', source)(checks, isKnown, isHarmless);
}

function quickCheckOf({ object, item, required }: Member): QuickCheck {
  if (object) return quickCheckFor(object.members);
  if (!item) return () => Number.NaN;
  const checkItem = quickCheckOf(item);
  return (list, mayHoldMarkup) => {
    if (!Array.isArray(list) || (required && list.length === 0)) return Number.NaN;
    let count = 0;
    for (const each of list) count += checkItem(each, mayHoldMarkup);
    return count;
  };
}
