import { expect, test } from 'vitest';
import { Template } from '../../dist/jinja/template.js';

const render = (text) => new Template({ text, placeOf: () => 't:1' }).render(new Map());

test.each([
  [
    '{% macro m(caller=none) %}[{{ caller() if caller }}]{% endmacro %}{{ m() }}{% call m() %}a{% endcall %}',
    '[][a]',
  ],
  ['{% macro m(varargs, kwargs=2) %}{{ varargs }}{{ kwargs }}{% endmacro %}{{ m(1) }}', '12'],
  ['{% for x in [1] %}{{ loop.cycle(none) }}{% endfor %}', 'None'],
  [`{{ fromjson('{"b": "1", "2": 0, "1": 0}') }}`, "{'b': '1', '2': 0, '1': 0}"],
  ['a\r\nb\r\n', 'a\nb'],
])('%j', (template, text) => {
  expect(render(template)).toBe(text);
});

test.each([
  ['{% macro m() %}x{% endmacro %}{% call m() %}lost{% endcall %}', /does not take/],
  ['{% macro m(caller) %}{{ caller() }}{% endmacro %}', /needs a default/],
  ['{% for loop in [] %}{% endfor %}', /loop cannot/],
  ['{% set true = 1 %}', /assigned/],
])('%s is an error', (template, message) => {
  expect(() => render(template)).toThrow(message);
});
