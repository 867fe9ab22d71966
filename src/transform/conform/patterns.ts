import { oneOf } from '../../config/kinds.js';
import type { Resource } from '../../model/types.js';
import { expand, pythonRegExp, substitute } from '../../python/regex.js';
import { NAN, type Value } from '../../python/values.js';
import { safe, say } from '../../text/message.js';
import { escapeRegExp } from '../../text/wildcard.js';
import { shorten } from '../../text/words.js';
import type { StepProblem } from '../engine/findings.js';
import type { Options } from '../project/options.js';
import type { DescriptorCatalog } from './descriptors.js';
import { lookupOf } from './literals.js';
import type { Planner } from './planner.js';
import { plainText } from './types.js';

const DOMAIN_KEYWORD = /domain_([a-zA-Z]+)_([a-zA-Z]+)/g;

/** The descriptor type of a property, named by its path or by its last part. */
export function descriptorAt(
  catalog: DescriptorCatalog,
  endpoint: string,
  property: string,
): Resource | undefined {
  const uses = catalog.endpoints.get(endpoint.toLowerCase())?.descriptors ?? [];
  const isNamed = (name: string) => name.toLowerCase() === property.toLowerCase();
  return (
    uses.find(({ path }) => isNamed(path.text.replaceAll('[]', ''))) ??
    uses.find(({ path }) => isNamed(path.last))
  )?.resource;
}

/** `domain_<endpoint>_<property>` stands for that property's code values, in any letter case. */
function planPattern(options: Options, catalog: DescriptorCatalog): () => Promise<RegExp> {
  const pattern = options.text();
  const types = Array.from(
    pattern.matchAll(DOMAIN_KEYWORD),
    ([keyword, endpoint = '', property = '']) =>
      descriptorAt(catalog, endpoint, property) ??
      options.fail(
        `${keyword} names no descriptor property.`,
        'Write it as domain_students_birthSexDescriptor.',
      ),
  );
  const compile = (text: string) =>
    options.compiling(() => pythonRegExp(text, types.length > 0 ? 'gi' : 'g'));
  compile(pattern);
  return async () => {
    const lists = await Promise.all(types.map((type) => catalog.of(type)));
    // The longest first, so that "North" does not win over "Northwest".
    const choices = lists.map(
      ({ codes }) =>
        [...codes]
          .sort((a, b) => b.length - a.length)
          .map(escapeRegExp)
          .join('|') || '(?!)',
    );
    return compile(pattern.replace(DOMAIN_KEYWORD, () => `(?:${choices.shift()})`));
  };
}

/** `repl` is a replacement, or a mapping from what was matched to what replaces it. */
function replacer(options: Options): (match: RegExpMatchArray) => string {
  const replacement = options.get('repl');
  if (!replacement?.isMapping) return (match) => expand(replacement?.text() ?? '', match);
  const find = lookupOf(replacement);
  return ([matched]) => find(matched) ?? matched;
}

export const regexSub: Planner<(value: Value) => Value> = (options, { catalog }) => {
  const load = planPattern(options.need('pattern'), catalog);
  const replace = replacer(options);
  const count = options.get('count')?.integer();
  return async () => {
    const expression = await load();
    return (value) =>
      plainText(value) === '' ? value : substitute(plainText(value), expression, replace, count);
  };
};

export const regexFind: Planner<(value: Value) => Value> = (options, { catalog, notices }) => {
  const load = planPattern(options.need('pattern'), catalog);
  const matchIndex = options.get('match_index')?.integer(-1000) ?? 0;
  const groupIndexes = groupIndexesOf(options);
  const strips = options.isOn('strip_result');
  const mayMiss =
    strips || options.get('unmatched')?.as(oneOf(['warning', 'expected'])) === 'expected';
  const subInplace = options.get('sub_inplace');
  const preparation = subInplace && {
    load: planPattern(subInplace.need('pattern'), catalog),
    replace: replacer(subInplace),
  };
  if (subInplace) notices.unusedKeys(subInplace);
  return async () => {
    const found = await load();
    const expression = new RegExp(found, `${found.flags}d`);
    const prepared = await preparation?.load();
    return (value) => {
      const original = plainText(value);
      const { text, positions } =
        preparation && prepared
          ? substituteWithPositions(original, prepared, preparation.replace)
          : { text: original, positions: undefined };
      const spans = [...text.matchAll(expression)].at(matchIndex)?.indices ?? [];
      // Groups count from 0. A pattern with none gives its whole match.
      const groups = spans.length > 1 ? spans.slice(1) : spans;
      const span = groupIndexes
        .map((index) => groups.at(index))
        .find((each) => each && each[1] > each[0]);
      if (!span && !mayMiss && original.trim() !== '') notices.doubt(options, noMatch(original));
      if (!span) return strips ? value : NAN;
      const [start = 0, end = 0] = span.map((at) => positions?.[at] ?? at);
      return strips
        ? joinAroundRemoval(original.slice(0, start), original.slice(end))
        : text.slice(...span);
    };
  };
};

function noMatch(text: string): StepProblem {
  return {
    rule: 'blanked-value',
    summary: say`regex_find finds nothing in a value, and leaves it empty`,
    detail: JSON.stringify(shorten(text, 60)),
    hint: say`Correct the pattern, or set "unmatched: expected" if only some values should match.`,
  };
}

/** Refuses indexes of which the pattern has none, since they would leave every value empty. */
function groupIndexesOf(options: Options): number[] {
  const written = options.get('group_index');
  const indexes = written?.items().map((item) => item.integer(-1000)) ?? [0];
  const { source, flags } = pythonRegExp(options.need('pattern').text());
  const groups = (new RegExp(`${source}|`, flags).exec('')?.length ?? 1) - 1;
  const count = Math.max(1, groups);
  if (!indexes.some((index) => index >= -count && index < count))
    written?.fail(say`group_index counts from 0, and the pattern's last is ${safe(count - 1)}.`);
  return indexes;
}

/** Substitutes, and says where in the original each position of the result came from. */
function substituteWithPositions(
  original: string,
  expression: RegExp,
  replace: (match: RegExpMatchArray) => string,
) {
  const positions: number[] = [];
  let end = 0;
  const copyUpTo = (stop: number) => {
    while (end < stop) positions.push(end++);
  };
  const text = substitute(original, expression, (match) => {
    copyUpTo(match.index ?? 0);
    const replacement = replace(match);
    positions.push(...Array(replacement.length).fill(end));
    end += match[0].length;
    return replacement;
  });
  copyUpTo(original.length + 1);
  return { text, positions };
}

/**
 * Joins the text before and after a removed match, without doubling the separator that stood around
 * it.
 */
function joinAroundRemoval(before: string, after: string): string {
  if (before.trim() === '' || after.trim() === '')
    return before.replace(/[\s-]+$/, '') + after.replace(/^[\s-]+/, '');
  return /[\s-]$/.test(before) ? before + after.replace(/^[\s-]/, '') : before + after;
}
