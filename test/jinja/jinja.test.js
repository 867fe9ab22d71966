import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RenderError, Template } from '../../dist/jinja/template.js';
import { TemplateError } from '../../dist/jinja/tokens.js';
import { parseQuery } from '../../dist/transform/query/parse.js';
import { createProject } from '../support/project.js';

const SEEDED = { seed: 20251, numRuns: 2000 };

const render = (text, variables = {}) =>
  new Template({ text, placeOf: String }).render(new Map(Object.entries(variables)));

/** Each template, and what Jinja2 3.1 prints for it. */
const AS_IN_PYTHON = [
  [
    '{{ 7 / 2 }} {{ 6 / 2 }} {{ -7 // 2 }} {{ -7 % 3 }} {{ 2 ** 70 }} {{ 0.1 + 0.2 }} {{ 1e16 }} {{ 1.5e-5 }}',
    '3.5 3.0 -4 2 1180591620717411303424 0.30000000000000004 1e+16 1.5e-05',
  ],
  [
    "{{ [1, 'a', None, True, (1,), {'k': 2.0}] }} {{ \"it's\" ~ 1 }} {{ [\"it's\"] }}",
    "[1, 'a', None, True, (1,), {'k': 2.0}] it's1 [\"it's\"]",
  ],
  [
    "{{ 'abc'[-1] }}{{ 'abcdef'[1:-1:2] }}{{ 'abc'[::-1] }}{{ 'abc'[9] }}{{ '😀x' | length }}",
    'cbdcba2',
  ],
  [
    "{{ 1 < 2 < 3 }} {{ 'a' in 'cat' }} {{ 1 == 1.0 }} {{ '1' == 1 }} {{ '' or 0 or 'x' }} {{ 'y' if false }}|",
    'True True True False x |',
  ],
  [
    "{{ '3.7' | int }} {{ 'x' | int(5) }} {{ ' 2 ' | float }} {{ '' | float(default='-') }} {{ 2.5 | round }} {{ 2.675 | round(2) }} {{ 2.9 | round(0, 'floor') }}",
    '3 5 2.0 - 2.0 2.67 2.0',
  ],
  [
    "{{ '%05.1f|%-3s|%d%%' % (2.25, 'a', 3) }} {{ '{:>4}|{x:,.2f}|{!r}'.format('a', 'b', x=1234.5) }} {{ '%s-%s' | format(1, 2) }}",
    "002.2|a  |3%    a|1,234.50|'b' 1-2",
  ],
  [
    "{{ ' a  b '.split() }} {{ 'a,b,c'.rsplit(',', 1) }} {{ '-7'.zfill(4) }} {{ '1.00'.rstrip('0') }} {{ \"o'neil mc-x\".title() }} {{ \"o'neil mc-x\" | title }}",
    "['a', 'b'] ['a,b', 'c'] -007 1. O'Neil Mc-X O'neil Mc-X",
  ],
  [
    "{{ {'b': 1, 'a': '<é>'} | tojson }} {{ '<a&\"b\">' | e }} {{ 'a b/c' | urlencode }} {{ 'hello big world' | truncate(9, leeway=0) }}",
    '{"a": "\\u003c\\u00e9\\u003e", "b": 1} &lt;a&amp;&#34;b&#34;&gt; a%20b/c hello...',
  ],
  [
    "{{ [3, 1, 2] | sort(reverse=true) | join('-') }} {{ ['b', 'A', 'a'] | unique | list }} {{ [1, 2, 3] | sum }} {{ [1, 2, 3] | select('odd') | list }} {{ [[1, 2], [3]] | map('first') | max }}",
    "3-2-1 ['b', 'A'] 6 [1, 3] 3",
  ],
  [
    "{% set r = [{'k': 'x', 'n': 1}, {'k': 'y', 'n': 2}, {'k': 'x', 'n': 3}] %}{% for k, g in r | groupby('k') %}{{ k }}{{ g | map(attribute='n') | list }}{% endfor %}{{ r | selectattr('n', '>', 1) | list | length }}",
    'x[1, 3]y[2]2',
  ],
  [
    "{% for x in 'abc' if x != 'b' %}{{ loop.index }}{{ x }}{{ loop.cycle('+', '-') }}{{ loop.last }}{% else %}none{% endfor %}{% for x in [] %}{% else %}none{% endfor %}",
    '1a+False2c-Truenone',
  ],
  [
    '{% set n = 0 %}{% set ns = namespace(n=0) %}{% for i in range(3) %}{% set n = n + 1 %}{% set ns.n = ns.n + n %}{% endfor %}{{ n }} {{ ns.n }}',
    '0 3',
  ],
  [
    "{% set d = {} %}{% set _ = d.update({2: 'a'}, b=1) %}{% set l = [1] %}{% set _ = l.append(d.pop(2)) %}{{ d }}{{ l }}{{ d.get('z', 0) }}{{ d | dictsort }}",
    "{'b': 1}[1, 'a']0[('b', 1)]",
  ],
  [
    "{% macro tag(a, b=a ~ '!') %}<{{ a }}{{ b }}{{ caller() if caller }}>{% endmacro %}{{ tag(1) }}{% call tag(b=2, a=0) %}x{% endcall %}",
    '<11!><02x>',
  ],
  [
    'a  {%- if true -%}  b  {%- endif %}  c {#- note -#}  d {% raw -%}  {{ x }}  {%- endraw %}',
    'ab  cd {{ x }}',
  ],
  [
    "{% set t | upper %}a{{ 1 }}{% endset %}{{ t }}{% filter replace('a', 'b') %}aa{% endfilter %}{% with t = 2 %}{{ t }}{% endwith %}{% set j = joiner() %}{{ j() }}1{{ j() }}2",
    'A1bb21, 2',
  ],
  [
    "{{ x is defined }} {{ x | default('d') }} {{ '' | default('d', true) }} {{ none is none }} {{ 1 is number }} {{ 'a' is not string }} {{ 6 is divisibleby 3 }} {{ x | length }}",
    'False d d True True False True 0',
  ],
  [
    "{{ 'a\\nb' | indent(2, true) }}|{{ 'abcde' | batch(2) | list }}|{{ 'a' | center(4) }}|{{ ' A b ' | trim | capitalize }}|{{ -3 | abs }}|{{ 'ab' * 2 }}|{{ 'a b' | wordcount }}",
    "  a\n  b|[['a', 'b'], ['c', 'd'], ['e']]| a  |A b|3|abab|2",
  ],
];

test.each(AS_IN_PYTHON)('%s', (template, expected) => {
  expect(render(template)).toBe(expected);
});

test('a template reaches nothing of the host', () => {
  const subjects = ["''", '[]', '{}', '1', 'range', 'namespace()', 'self', 'row'];
  const names = [
    'constructor',
    '__proto__',
    'prototype',
    'toString',
    'call',
    '__class__',
    'length',
  ];
  const probes = subjects.flatMap((subject) =>
    names.map((name) => `{{ (${subject}).${name} }}{{ (${subject})['${name}'] }}`),
  );
  expect(
    render(`${probes.join('')}{{ process }}{{ globalThis }}{{ constructor }}`, { row: 'x' }),
  ).toBe('');
});

test.each([
  '{% extends "a" %}',
  '{% do x.append(1) %}',
  '{{ x | nope }}',
  '{{ x',
  '{% if x %}',
  '{{ 1 + "a" }}',
  '{% macro m() %}{{ m() }}{% endmacro %}{{ m() }}',
])('%s is an error, and never wrong text', (template) => {
  expect(() => render(template)).toThrow(RenderError);
});

test('any text comes through a literal, a variable and a raw block unchanged', () => {
  const texts = fc.string({ unit: fc.constantFrom(...'a "\'\\`${}%#\né😀') });
  const check = (text) => {
    expect(
      render(`{{ ${JSON.stringify(text)} }}|{{ v }}|{% raw %}${text} {% endraw %}`, { v: text }),
    ).toBe(`${text}|${text}|${text} `);
    expect(JSON.parse(render('{{ v | tojson }}', { v: text }))).toBe(text);
  };
  fc.assert(fc.property(texts, check), SEEDED);
});

test('arithmetic without brackets follows the usual precedence', () => {
  const products = fc.array(
    fc.array(fc.integer({ min: -99, max: 99 }), { minLength: 1, maxLength: 12 }),
    { minLength: 1, maxLength: 4 },
  );
  const check = (terms) => {
    const expected = terms
      .map((factors) => factors.map(BigInt).reduce((a, b) => a * b))
      .reduce((a, b) => a - b);
    expect(render(`{{ ${terms.map((factors) => factors.join(' * ')).join(' - ')} }}`)).toBe(
      String(expected),
    );
  };
  fc.assert(fc.property(products, check), SEEDED);
});

test('a jumble of tokens is parsed or refused, and never crashes', () => {
  const tokens =
    "{{ }} {% %} {%- -%} {# #} if endif for in endfor set = x 1 2.5 'a' ' ( ) [ ] { } , : . | int not and & ~ ` == + - * / is".split(
      ' ',
    );
  const jumbles = fc
    .array(fc.constantFrom(...tokens), { maxLength: 8 })
    .map((words) => words.join(' '));
  const errorOf = (work) => {
    try {
      work();
    } catch (error) {
      return error;
    }
  };
  const check = (text) => {
    for (const template of [text, `{{ ${text} }}`, `{% ${text} %}`])
      expect([undefined, RenderError]).toContain(errorOf(() => render(template))?.constructor);
    expect([undefined, TemplateError]).toContain(errorOf(() => parseQuery(text))?.constructor);
  };
  fc.assert(fc.property(jumbles, check), SEEDED);
});

test('generated queries pick the rows that their logic says', async () => {
  const rows = [...'xyz'].flatMap((a) => [...'xyz'].map((b) => ({ a, b })));
  const tests = fc
    .tuple(fc.constantFrom('a', 'b'), fc.constantFrom(...'xyz'))
    .chain(([column, value]) => {
      const is = (row) => row[column] === value;
      const isNot = (row) => !is(row);
      return fc.constantFrom(
        [`${column} == '${value}'`, is],
        [`\`${column}\` != "${value}"`, isNot],
        [`${column} not in ['${value}']`, isNot],
        [`~${column}.isin(['${value}'])`, isNot],
        [`not ${column} == '${value}'`, isNot],
      );
    });
  const several = (item) => fc.array(item, { minLength: 1, maxLength: 3 });
  const samples = fc.sample(several(several(tests)), { ...SEEDED, numRuns: 60 });
  const queryOf = (choices, at) =>
    choices
      .map((all) => all.map(([text]) => text).join(at % 2 ? ' & ' : ' and '))
      .join(at % 3 ? ' | ' : ' or ');
  const each = (make) =>
    Object.fromEntries(samples.map((choices, at) => [`q${at}`, make(choices, at)]));
  const project = createProject(
    {
      sources: { rows: { file: 'rows.jsonl' } },
      transformations: each((choices, at) => ({
        source: '$sources.rows',
        operations: [
          { operation: 'filter_rows', behavior: 'include', query: queryOf(choices, at) },
        ],
      })),
      destinations: each((_, at) => ({ source: `$transformations.q${at}`, extension: 'jsonl' })),
    },
    { 'rows.jsonl': rows.map((row) => JSON.stringify(row)).join('\n') },
  );
  await project.cli();
  for (const [at, choices] of samples.entries()) {
    expect(project.rows(`q${at}`), queryOf(choices, at)).toEqual(
      rows.filter((row) => choices.some((all) => all.every(([, holds]) => holds(row)))),
    );
  }
});
