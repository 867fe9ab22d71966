import { createHash } from 'node:crypto';
import { oneOf } from '../../config/kinds.js';
import { NAN, type Value } from '../../python/values.js';
import { safe, say } from '../../text/message.js';
import { didYouMean, nearest } from '../../text/nearest.js';
import { positionOf } from '../engine/table.js';
import { TwinWatch } from '../engine/type-mismatch.js';
import type { Options } from '../project/options.js';
import { parseQuery } from '../query/parse.js';
import { compileQuery } from '../query/query.js';
import { hasKey, literalOf } from './literals.js';
import type { Input, MappingPlace, Planner } from './planner.js';
import { plainText, singleText } from './types.js';

// The mapping functions that make one value of several.

type Combine = (values: Value[]) => Value;

const isEmpty = (text: string) => text.trim() === '';

/** Whether the row gave nothing, so that only literals such as a prefix would be left. */
function lacksData(texts: string[], inputs: Input[]): boolean {
  const fromRow = texts.filter((_, at) => !inputs[at]?.isLiteral);
  return fromRow.length > 0 && fromRow.every(isEmpty);
}

export const concatenate: Planner<Combine> = (options, { inputs }) => {
  const separator = options.get('separator')?.text() ?? ' ';
  const join = (texts: string[]) =>
    texts.filter((text, at) => !isEmpty(text) || (text && inputs[at]?.isLiteral)).join(separator);
  const textOf = (value: Value) =>
    Array.isArray(value)
      ? value
          .map(plainText)
          .filter((text) => !isEmpty(text))
          .join(separator)
      : plainText(value);
  return () => (values) => {
    const texts = values.map(textOf);
    return lacksData(texts, inputs) ? '' : join(texts);
  };
};

/** An empty value keeps its place, so that `a,,b` and `a,b,` differ. */
export const hash: Planner<Combine> = (options, { inputs }) => {
  const algorithm = options.get('algorithm')?.as(oneOf(['md5', 'sha1', 'sha256'])) ?? 'md5';
  const separator = (inputs.length > 1 ? options.get('separator')?.text() : undefined) ?? '-';
  return () => (values) => {
    const texts = values.map(singleText);
    return lacksData(texts, inputs)
      ? ''
      : createHash(algorithm).update(texts.join(separator)).digest('hex');
  };
};

/** Fills each `{name}` or `{0}` of `text`. Half an identifier is worse than none, so all must be there. */
export const format: Planner<Combine> = (options, { inputs }) => {
  const text = options.need('text');
  const names = inputs.map(({ name }) => name);
  const pieces = text
    .text()
    .split(/\{([^{}]*)\}/)
    .map((piece, at) => (at % 2 === 0 ? piece : placeholderOf(piece, names, text)));
  const unused = names.find((_, at) => !pieces.includes(at));
  if (unused !== undefined)
    text.fail(say`text does not use ${safe(unused)}.`, say`Write {${safe(unused)}} where it goes.`);
  return () => (values) => {
    const texts = values.map(singleText);
    if (texts.some(isEmpty)) return '';
    return pieces.map((piece) => (typeof piece === 'number' ? texts[piece] : piece)).join('');
  };
};

function placeholderOf(written: string, names: string[], text: Options): number {
  if (names.includes(written)) return names.indexOf(written);
  if (/^\d+$/.test(written) && Number(written) < names.length) return Number(written);
  return text.fail(
    say`{${safe(written)}} is none of the fields.`,
    safe(didYouMean(written, names) ?? `They are ${names.join(', ')}.`),
  );
}

/** The first query in `lookup` that is true for the row gives the value. */
export const queryAssign: Planner<Combine> = (options, place) => {
  const count = place.inputs.length;
  const names = options.get('columns')?.texts() ?? place.inputs.map(({ name }) => name);
  if (names.length !== count)
    options.fail(say`columns has ${safe(names.length)} names for ${safe(count)} values.`);
  if (options.get('columns') && new Set(names).size < count)
    options.fail(say`columns has a name twice.`);
  const cases = options
    .need('lookup')
    .children()
    .map((outcome) => ({
      holds: compileQuery(outcome, outcome.name)(names),
      give: outcomeOf(outcome, names, place),
    }));
  const queries = options.need('lookup').children();
  const twins = new TwinWatch(queries.map(({ name }) => parseQuery(name).query));
  return () => (cells) => {
    twins.start();
    const chosen = cases.find(({ holds }) => holds({ cells, origin: '' }));
    const mismatch = twins.stop();
    if (mismatch) place.notices.doubt(options, mismatch);
    return chosen?.give(cells) ?? NAN;
  };
};

function outcomeOf(outcome: Options, names: string[], { inputs, notices }: MappingPlace): Combine {
  const fields = inputs.map(({ name }) => name);
  if (!outcome.isMapping) {
    const literal = literalOf(outcome);
    if (literal !== '') notices.bareOutcome(outcome, nearest(literal, [...fields, ...names]));
    return () => literal;
  }
  const isColumn = outcome.get('type')?.as(oneOf(['string', 'column'])) === 'column';
  const written =
    isColumn || !hasKey(outcome, 'value') ? outcome.need('value') : outcome.get('value');
  notices.unusedKeys(outcome);
  const text = written ? literalOf(written) : '';
  if (!written || !isColumn) return () => text;
  const position = fields.includes(text) ? fields.indexOf(text) : positionOf(names, written);
  return (cells) => cells[position] ?? NAN;
}
