import { capitalize, formatCount, inWords, plural } from '../text/words.js';
import type { CauseAccount } from './cause-account.js';
import { type Finding, generalPath, type Subject } from './finding.js';
import type { CauseReach, Occurrences, RootCause } from './result.js';

const MOST_EXAMPLES = 5;
const MOST_NAMED = 3;

const tokens = new WeakMap<RootCause, symbol>();

/** The findings of this cause have this among their `blameOf`. */
export const tokenOf = (cause: RootCause) => tokens.get(cause);

/**
 * Puts a root cause into words. `parts` are the accounts of its subjects, the costliest first, and
 * `subjectCount` says how many there are in all.
 */
export function describeAccount(
  account: CauseAccount,
  parts: CauseAccount[],
  subjectCount: string,
  isRedacted: boolean,
): RootCause {
  const { first, subject } = account;
  const endpoints = [...account.reach.values()]
    .map((reach) => ({ ...reach, paths: [...reach.paths] }))
    .sort((a, b) => b.records - a.records || b.dependents - a.dependents);
  const [records, dependents] = [sum(endpoints, 'records'), sum(endpoints, 'dependents')];
  const examples =
    parts.length > 0 ? parts.flatMap((part) => examplesOf(part).slice(0, 1)) : examplesOf(account);
  const given =
    parts.length > 0
      ? parts.map((part) => part.subject?.label)
      : examples.map((each) => each.first.value);
  const values = isRedacted ? [] : [...new Set(given.flatMap((value) => value ?? []))];

  const isSingle = parts.length === 1;
  const parent = records === 1 && !isRedacted ? account.firstParent : undefined;
  const title = !subject
    ? `${parent ? `${capitalize(parent)} fails. ` : ''}${titleOfError(examples, values)}`
    : isSingle
      ? titleOfSubject(subject, values[0])
      : titleOfSubjects(account, subject, subjectCount, values);
  const link = subject && linkTo(subject, records, isSingle);
  const cause = {
    rule: first.rule,
    status: first.status,
    message: `${title}: ${costOf(endpoints, records, dependents, link)}`,
    values: values.slice(0, MOST_EXAMPLES),
    records,
    dependents,
    endpoints,
    examples: distinct(examples).slice(0, MOST_EXAMPLES),
  };
  tokens.set(cause, account.token);
  return cause;
}

const sum = (endpoints: CauseReach[], count: 'records' | 'dependents') =>
  endpoints.reduce((total, each) => total + each[count], 0);

const examplesOf = ({ examples }: CauseAccount) =>
  [...examples.values()].sort((a, b) => b.count - a.count);

/** A server's words, like redacted ones, may be the same for different subjects. */
function distinct(examples: RootCause['examples']): RootCause['examples'] {
  const messages = examples.map(({ first }) => `${first.file} ${first.message}`);
  return examples.filter((_, at) => messages.indexOf(messages[at] ?? '') === at);
}

/** `examples` has the commonest first. */
function titleOfError(examples: Occurrences[], values: string[]): string {
  const [first, ...rest] = examples.map((each) => each.first);
  if (!first) return '';
  const named = `${values.length > 1 ? 'such as ' : ''}${someOf(values)}`;
  const propertyOf = ({ path }: Finding) => generalPath(path).split('.').at(-1);
  if (rest.some((other) => propertyOf(other) !== propertyOf(first)))
    return `Several properties have the same wrong value${named && ` (${named})`}`;

  const message = first.message.replace(/\.$/, '');
  const isOneMessage = rest.every((other) => other.message === first.message);
  // The summary of a server's message has lost its numbers, and those may be the limit.
  if (first.status && !isOneMessage) return `${message}, and others like it`;
  if (isOneMessage && (!named || (first.status && message.includes(named)))) return message;
  return `${first.status ? message : first.summary}${named && ` (${named})`}`;
}

function titleOfSubject({ isValue, noun, nouns }: Subject, label: string | undefined): string {
  if (isValue) return `${label ?? 'A value'} is not one of the ${nouns}`;
  return `${label ? `${capitalize(inWords(noun))} ${label}` : `One ${inWords(noun)}`} is missing`;
}

function titleOfSubjects(
  { isMixed }: CauseAccount,
  { isValue, nouns }: Subject,
  count: string,
  labels: string[],
): string {
  const text = isValue
    ? `${count} values are not among the ${nouns}`
    : `${count} ${isMixed ? 'records of related kinds' : inWords(nouns)} are missing`;
  return labels.length > 0 ? `${text}, such as ${someOf(labels)}` : text;
}

function someOf(values: string[]): string {
  const named = values.slice(0, MOST_NAMED);
  return named.length > 1 ? `${named.slice(0, -1).join(', ')} and ${named.at(-1)}` : named.join();
}

function linkTo({ isValue }: Subject, records: number, isSingle: boolean): string {
  const ending = records === 1 ? 's' : '';
  return `${isValue ? `use${ending}` : `refer${ending} to`} ${isSingle ? 'it' : 'them'}`;
}

/** Such as `12 records in 3 endpoints refer to it, and 40 more depend on those.` */
function costOf(
  endpoints: CauseReach[],
  records: number,
  dependents: number,
  link: string | undefined,
): string {
  const direct = endpoints.filter((each) => each.records > 0);
  const place = direct.length === 1 ? direct[0]?.endpoint : plural(direct.length, 'endpoint');
  const more =
    dependents > 0
      ? `, and ${formatCount(dependents)} more ${dependents === 1 ? 'depends' : 'depend'} on ${records === 1 ? 'that' : 'those'}`
      : '';
  return `${plural(records, 'record')} in ${place}${link ? ` ${link}` : ''}${more}.`;
}
