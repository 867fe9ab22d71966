import { asList, type Json, show } from '../../json/value.js';
import { plural, shorten } from '../../text/words.js';
import {
  childrenOf,
  descends,
  descentTo,
  ITEM_KEYWORDS,
  lineageOf,
  partsOf,
  pointerIn,
  type Subschema,
} from './subschema.js';

// Everything here is made from the schema alone, and so holds no data.

const MOST_CHOICES = 8;
const LONGEST_DESCRIPTION = 400;

const KINDS: Record<string, string> = {
  string: 'text',
  number: 'a number',
  integer: 'a whole number',
  boolean: 'true or false',
  object: 'an object',
  array: 'a list',
  null: 'left out',
  date: 'a date',
  'date-time': 'a date and time',
  time: 'a time of day',
  email: 'an email address',
  uri: 'a URI',
  url: 'a URL',
  uuid: 'a UUID',
};

const counted = (limit: string, noun: string) =>
  /^\d+$/.test(limit) ? plural(Number(limit), noun) : `${limit} ${noun}s`;

/** Each completes "It must …". */
const DEMANDS: Record<string, (limit: string, value: Json) => string> = {
  type: (_, types) => `be ${asList(types).map(kindOf).join(' or ')}`,
  const: (limit) => `be ${limit}`,
  enum: (limit, values) => `be ${asList(values).length === 1 ? '' : 'one of '}${limit}`,
  format: (limit) => `be ${KINDS[limit] ?? `in the format ${limit}`}`,
  pattern: (limit) => `match the pattern ${limit}`,
  multipleOf: (limit) => `be a multiple of ${limit}`,
  minimum: (limit) => `be at least ${limit}`,
  maximum: (limit) => `be at most ${limit}`,
  exclusiveMinimum: (limit) => `be more than ${limit}`,
  exclusiveMaximum: (limit) => `be less than ${limit}`,
  minLength: (limit) => `have at least ${counted(limit, 'character')}`,
  maxLength: (limit) => `have at most ${counted(limit, 'character')}`,
  minItems: (limit) => `have at least ${counted(limit, 'item')}`,
  maxItems: (limit) => `have at most ${counted(limit, 'item')}`,
  minProperties: (limit) => `have at least ${counted(limit, 'field')}`,
  maxProperties: (limit) => `have at most ${counted(limit, 'field')}`,
  uniqueItems: () => 'have no item twice',
  formatMinimum: (limit) => `be no earlier than ${limit}`,
  formatMaximum: (limit) => `be no later than ${limit}`,
  formatExclusiveMinimum: (limit) => `be later than ${limit}`,
  formatExclusiveMaximum: (limit) => `be earlier than ${limit}`,
};

const kindOf = (type: Json) => KINDS[String(type)];

function limitOf(keyword: string, value: Json): string {
  const pointer = pointerIn(value);
  if (pointer) {
    const name = pointer.steps.join('.') || 'the value that $data points to';
    return keyword === 'const' ? `the same as ${name}` : name;
  }
  if (keyword === 'const') return show(value);
  if (!Array.isArray(value)) return String(value);
  const more = value.length > MOST_CHOICES ? ` or ${value.length - MOST_CHOICES} more` : '';
  return value.slice(0, MOST_CHOICES).map(show).join(', ') + more;
}

function demandOf(part: Subschema, keyword: string): string | undefined {
  const value = part.assertions.get(keyword)?.value;
  if (value === undefined || (keyword === 'uniqueItems' && !value)) return undefined;
  return DEMANDS[keyword]?.(limitOf(keyword, value), value);
}

/** What the schema calls the value that a part is about. */
export function subjectOf(part: Subschema): string {
  // A recursive part meets values at every depth.
  if (partsOf(part).some(({ repeats }) => repeats === part)) return 'a value';
  const last = descentTo(part).at(-1);
  if (!last?.parent) return 'the record';
  if (last.keyword === 'properties') return last.name;
  if (ITEM_KEYWORDS.includes(last.keyword)) return `an item of ${subjectOf(last.parent)}`;
  return last.keyword === 'propertyNames' ? 'the name' : 'a property';
}

const asFact = (demand: string) =>
  demand
    .replace(/^be/, 'is')
    .replace(/^have/, 'has')
    .replace(/^match/, 'matches');

/** What is true of a value that meets the part, such as `primarySchool is true`. */
function factsOf(part: Subschema): string[] {
  const subject = subjectOf(part);
  if (part.allowsNothing) return [`${subject} is left out`];
  const tested = childrenOf(part, 'properties').filter((child) => factsOf(child).length > 0);
  const facts = [
    ...part.required
      .filter(({ name }) => !tested.some((child) => child.name === name && !child.allowsNothing))
      .map(({ name }) => `${name} is given`),
    ...[...part.assertions.keys()]
      .filter((keyword) => keyword !== 'type' || isOnlyAType(part))
      .flatMap((keyword) => demandOf(part, keyword) ?? [])
      .map((demand) => `${subject} ${asFact(demand)}`),
    ...['anyOf', 'oneOf'].flatMap((keyword) => {
      const choices = childrenOf(part, keyword).map(describe);
      return choices.length > 0 ? `either ${choices.join(' or ')}` : [];
    }),
    ...part.children.flatMap((child) => factsOfChild(child, part)),
  ];
  return part.repeats ? [...facts, `${subject} meets the same rule`] : facts;
}

function isOnlyAType({ assertions, required, children }: Subschema): boolean {
  return assertions.size + required.length + children.length === 1;
}

function factsOfChild(child: Subschema, part: Subschema): string[] {
  const { keyword } = child;
  if (['anyOf', 'oneOf', 'if'].includes(keyword)) return [];
  if (keyword === 'not') return [`it is not so that ${describe(child)}`];
  if (keyword === 'contains') return [`${subjectOf(part)} ${asFact(containing(part, child))}`];
  const condition = conditionOf(child);
  return condition ? [`${describe(child)} ${condition}`] : factsOf(child);
}

function describe(part: Subschema): string {
  return shorten(factsOf(part).join(' and '), LONGEST_DESCRIPTION) || 'anything is given';
}

function containing({ assertions }: Subschema, item: Subschema): string {
  const least = assertions.get('minContains')?.value ?? 1;
  const most = assertions.get('maxContains')?.value;
  const range = most === undefined ? `at least ${least}` : `from ${least} to ${most}`;
  const noun = (most ?? least) === 1 ? 'item' : 'items';
  return `have ${least === most ? `exactly ${most}` : range} ${noun} where ${describe(item)}`;
}

function conditionOf({ keyword, name, parent }: Subschema): string | undefined {
  if (keyword === 'dependencies') return `when ${name} is given`;
  const test = parent && childrenOf(parent, 'if')[0];
  if (!test || (keyword !== 'then' && keyword !== 'else')) return undefined;
  return `${keyword === 'then' ? 'when' : 'unless'} ${describe(test)}`;
}

/** Such as ` when exitWithdrawDate is given`. Empty for a part that always applies. */
export function conditionsOf(part: Subschema): string {
  const conditions = lineageOf(part).flatMap((each) => conditionOf(each) ?? []);
  return conditions.length > 0 ? ` ${conditions.reverse().join(' and ')}` : '';
}

/** The one property that `not: {required: [name]}` forbids. */
export function forbiddenBy(part: Subschema): string | undefined {
  const [negated] = childrenOf(part, 'not');
  const isAlone = negated?.required.length === 1 && factsOf(negated).length === 1;
  return isAlone && !negated.children.some(descends) ? negated.required[0]?.name : undefined;
}

function prohibition(part: Subschema, subject: string): string {
  const [negated] = childrenOf(part, 'not');
  const facts = negated ? factsOf(negated) : [];
  if (!negated || facts.length === 0 || forbiddenBy(part))
    return `${forbiddenBy(part) ?? subject} is not allowed`;
  const demand = demandOf(negated, [...negated.assertions.keys()].at(-1) ?? '');
  if (demand && facts.length === 1) return `${subject} must not ${demand}`;
  return `It is not allowed that ${describe(negated)}`;
}

/** What one keyword of a part asks for, as a sentence. Undefined if it asks nothing by itself. */
export function requirementOf(part: Subschema, keyword: string): string | undefined {
  const subject = subjectOf(part);
  const children = childrenOf(part, keyword);
  const [child] = children;
  if (keyword === 'not') return prohibition(part, subject);
  if (keyword === 'anyOf' || keyword === 'oneOf') {
    const choices = children.map((each) => each.labels.message ?? describe(each));
    return `${keyword === 'anyOf' ? 'At least' : 'Exactly'} one of these must hold: ${choices.join('; ')}`;
  }
  if (child && keyword === 'contains') return `${subject} must ${containing(part, child)}`;
  if (child && keyword === 'propertyNames')
    return `${subject} may only have properties where ${describe(child)}`;
  const demand = demandOf(part, keyword);
  return demand && `${subject} must ${demand}`;
}
