import { expect, test } from 'vitest';
import { RenderError, Template } from '../../dist/jinja/template.js';
import { Dict, Float, Tuple } from '../../dist/python/values.js';
import { referenceJson } from './reference.js';

/** Templates from Jinja's own tests, each with the text that Jinja gives, or with its error. */
const cases = referenceJson('transform', 'jinja-cases.json');

function pythonValue(json) {
  if (Array.isArray(json)) return json.map(pythonValue);
  if (json === null || typeof json !== 'object') return json;
  if ('$tuple' in json) return new Tuple(pythonValue(json.$tuple));
  if ('$float' in json) return new Float(Number(json.$float));
  if ('$dict' in json) return new Dict(pythonValue(json.$dict));
  throw new Error(`Unknown value ${JSON.stringify(json)}`);
}

/** The text, or undefined after an error that names its place. */
function rendered({ template, context = {}, files = {} }) {
  const compile = (text) =>
    new Template({
      text,
      placeOf: () => 'case:1',
      load: (file) => (Object.hasOwn(files, file) ? compile(files[file]) : undefined),
    });
  const variables = Object.entries(context).map(([name, value]) => [name, pythonValue(value)]);
  try {
    return compile(template).render(new Map(variables));
  } catch (error) {
    if (error instanceof RenderError) return undefined;
    throw error;
  }
}

const results = cases.map((each) => ({ ...each, text: rendered(each) }));

test("a template gives Jinja's text or an error, and never other text", () => {
  const wrong = results.filter(({ text, expected }) => text !== undefined && text !== expected);
  expect(
    wrong.map(({ template, text, expected }) => JSON.stringify({ template, text, expected })),
  ).toEqual([]);
});

test('what is supported stays so', () => {
  const errors = results.filter(({ text }) => text === undefined);
  expect({
    sameText: results.length - errors.length,
    errorInBoth: errors.filter(({ expected }) => expected === undefined).length,
    errorOnlyHere: errors.filter(({ expected }) => expected !== undefined).length,
  }).toEqual({ sameText: 289, errorInBoth: 67, errorOnlyHere: 66 });
});
