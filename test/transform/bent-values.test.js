import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, expect, test } from 'vitest';
import { chain, mapped, mappedStudents } from '../support/mapping.js';
import { createProject } from '../support/project.js';
import { computing, keeping, runSteps } from '../support/steps.js';
import { dateCell, timeCell, workbook } from '../support/workbook.js';

const book = (...rows) => ({ 'a.xlsx': workbook({ Sheet: rows }) });
const rulesOf = ({ findings }) => findings.map((finding) => finding.split(':')[0]);
const DAY = dateCell('2024-05-01T00:00');
const GRADES = book(
  ['g', 'd', 't'],
  [7, DAY, timeCell('08:30:15.500')],
  ['K', DAY, timeCell('09:00:00')],
);
const mapping = (more) => ({ operation: 'map_values', column: 'g', ...more });

describe('a number beside its text', () => {
  test.each([
    keeping("g in ['7', 'K']"),
    keeping("g != '7'"),
    keeping("g.isin(['07'])"),
    mapping({ mapping: { 7: 'seven' } }),
    mapping({ map_file: 'map.csv' }),
    computing("{% if g == '7' %}y{% endif %}"),
    computing("{{ g is in ['7'] }}"),
    computing("{{ {'7': 'a'}.get(g) }}"),
    computing("{{ {'7': 'a'}[g] }}"),
    computing("{{ g == 7 and d == '2024-05-01' }}"),
  ])('is reported in %j', async (step) => {
    const result = await runSteps({ ...GRADES, 'map.csv': 'old,new\n7,seven\n' }, [step]);
    expect(rulesOf(result)).toEqual(['type-mismatch']);
  });

  test.each([
    keeping("g in [7, '7']"),
    keeping("g == '7' or g == 7"),
    keeping("g == '8'"),
    keeping("d == '2024-05-01'"),
    computing("{{ g | string == '7' }}"),
  ])('is not reported in %j', async (step) => {
    expect((await runSteps(GRADES, [step])).findings).toEqual([]);
  });

  test('is reported for the text of a CSV file, and keeps the result', async () => {
    const { rows, findings } = await runSteps({ 'a.csv': 'g\n7\n' }, [keeping('g == 7')]);
    expect(rows).toEqual([]);
    expect(findings).toEqual([expect.stringMatching(/^type-mismatch: .*'7' and 7$/)]);
  });

  test('fails its row under strict', async () => {
    const { rows } = await runSteps(GRADES, [computing("{{ g == '7' }}")], { strict: true });
    expect(rows.map(({ g }) => g)).toEqual(['K']);
  });

  test.each([
    { operation: 'group_by', group_by_columns: ['a', 'b'], create_columns: { n: 'count()' } },
    { operation: 'group_by_with_rank', group_by_columns: ['a'], rank_column: 'n' },
    { operation: 'distinct_rows' },
  ])('is reported among the keys of $operation', async (step) => {
    const result = await runSteps(book(['a', 'b'], ['1', '2'], [1, 2], [3, 2], ['4', '2']), [step]);
    expect(rulesOf(result)).toEqual(['type-mismatch']);
    expect(result.rows).toHaveLength(4);
  });

  test('an error on a typed cell says how to cast', async () => {
    await expect(runSteps(GRADES, [computing('{{ g | length }}')])).rejects.toMatchObject({
      hint: expect.stringMatching(/no text in g: the cells of a workbook.*\| string/),
    });
  });
});

async function rendered(template, source) {
  const project = createProject(
    {
      sources: { s: { file: 's.csv', ...source } },
      destinations: { o: { source: '$sources.s', template: 't.jsont', extension: 'txt' } },
    },
    { 's.csv': 'id,Scale Score\n1,5\n', 't.jsont': `{{ id }} ${template}` },
  );
  return (await project.call()).findings.map(({ rule }) => rule);
}

describe('a name that nearly is a column', () => {
  test.each([
    "{{ ScaleScore | default('') }}",
    "{% if __row_data__['ScaleScore'] %}y{% endif %}",
    "{{ __row_data__.get('Scale score') }}",
    '{{ __row_data__.ScaleScore }}',
    '{% set x = scale_score %}{% if x %}y{% endif %}',
    "{% for k, v in [['a', ScaleScore]] if v %}y{% endfor %}",
    "{{ 'ScaleScore' in __row_data__ }}",
    "{% for k in ['ScaleScore'] %}{{ __row_data__[k] }}{% endfor %}",
  ])('is reported in %s', async (template) => {
    expect(await rendered(template)).toEqual(['unknown-column']);
  });

  test.each([
    "{{ ScaleScore | default(__row_data__.get('Scale Score')) }}",
    "{{ ['ScaleScore'] }}",
    "{% for k in ['ScaleScore'] %}{{ __row_data__['raw_' ~ k] }}{% endfor %}",
    '{{ scale_score_id }}',
  ])('is not reported in %s', async (template) => {
    expect(await rendered(template)).toEqual([]);
  });

  test('is reported in optional_fields', async () => {
    expect(await rendered('', { optional_fields: ['Scale_Score', 'Other'] })).toEqual([
      'unknown-column',
    ]);
  });

  test('is reported in modify_columns', async () => {
    const step = { operation: 'modify_columns', columns: { 'A b': 'x' } };
    expect(rulesOf(await runSteps({ 'a.csv': 'Ab\n1\n' }, [step]))).toEqual(['unknown-column']);
  });
});

describe('an unset parameter', () => {
  test.each([
    "{{ '${YEAR}' | int }}",
    "{{ '${YEAR}' | lower }}",
    "{{ '${YEAR}'[-2:] }}",
    "{{ md5('${YEAR}' ~ id) }}",
    "{% set y = '${YEAR}' %}{{ y | int }}",
    "{% if '${YEAR}' | int > 2020 %}y{% endif %}",
    "{{ '${YEAR}' | tojson }}",
  ])('is reported once in %s', async (template) => {
    expect(await rendered(template)).toEqual(['unset-parameter']);
  });

  test.each([
    "{% if '${YEAR}' == '2025' %}y{% endif %}",
    "{% if not '${YEAR}'.startswith('$') %}{{ '${YEAR}' | int }}{% endif %}",
    "{{ '${YEAR}' | int(2025) }}",
  ])('is not reported in %s', async (template) => {
    expect(await rendered(template)).toEqual([]);
  });

  test.each([
    [[keeping("id == '${YEAR}'")]],
    [[computing('${YEAR}'), computing('{{ v | int - 1 }}')]],
  ])('is reported in %j', async (steps) => {
    expect(rulesOf(await runSteps({ 'a.csv': 'id\n1\n' }, steps))).toEqual(['unset-parameter']);
  });
});

describe('a date with another meaning', () => {
  const reading = (text, from_formats, to_format = '%F %R') =>
    runSteps({ 'a.csv': `d\n${text}\n` }, [
      { operation: 'date_format', column: 'd', from_formats, to_format },
    ]);

  test.each([
    ['03/09/2025', ['%m/%d/%Y', '%d/%m/%Y'], '2025-03-09 00:00, and not 2025-09-03 00:00'],
    ['2025-03-04 01:30 PM', ['%F %H:%M'], '2025-03-04 01:30, and not 2025-03-04 13:30'],
    ['2025-03-04 12:30 AM', ['%F %H:%M %p'], '2025-03-04 12:30, and not 2025-03-04 00:30'],
    ['1112025', ['%m%d%Y'], '2025-11-01 00:00, and not 2025-01-11 00:00'],
    ['03/09/68', ['%m/%d/%y'], '2068-03-09 00:00, and not 1968-03-09 00:00'],
  ])('%s by %j is reported', async (text, formats, ending) => {
    const result = await reading(text, formats);
    expect(rulesOf(result)).toEqual(['ambiguous-date']);
    expect(result.findings[0]).toContain(ending);
  });

  test.each([
    ['25/08/2025', ['%m/%d/%Y', '%d/%m/%Y']],
    ['01112025', ['%m%d%Y']],
    ['2025-03-04 01:30 PM', ['%F %I:%M %p']],
    ['2025-03-04 01:30 PM', ['%F %H:%M'], '%F'],
  ])('%s by %j is not', async (...given) => {
    expect((await reading(...given)).findings).toEqual([]);
  });
});

describe('typed cells', () => {
  test('a time is formatted as in Python', async () => {
    const template =
      "{{ t }} {{ t.isoformat('minutes') }} {{ t.strftime('%Y') }} {{ d.isoformat(timespec='hours') }}";
    const { rows } = await runSteps(GRADES, [computing(template)]);
    expect(rows[0].v).toBe('08:30:15.500000 08:30 1900 2024-05-01T00');
  });

  test.each([
    ["d - d == '0 days'", /a duration is compared/],
    ['d == 20240501', /compared with a number/],
  ])('the query %s is refused', async (query, message) => {
    await expect(runSteps(GRADES, [keeping(query)])).rejects.toThrow(message);
  });

  test("the refusal's own example works", async () => {
    expect((await runSteps(GRADES, [keeping('(d - d).dt.days == 0')])).rows).toHaveLength(2);
  });

  test('a 32-bit float has the digits that were stored', async () => {
    const file = parquetWriteBuffer({ columnData: [{ name: 'f', data: [85.3], type: 'FLOAT' }] });
    const { rows } = await runSteps({ 'a.parquet': Buffer.from(file) }, [keeping('f == 85.3')]);
    expect(rows).toEqual([{ f: '85.3' }]);
  });
});

describe('a mapping', () => {
  const csv = (value) => `id,first,x\nN1,Ann,${value}\n`;
  const digits = (more) => chain('x', { function: 'regex_find', pattern: '\\d+', ...more });
  const born = (from_format) => ({
    birthDate: chain('x', { function: 'date_format', from_format }),
  });

  test('refuses an id that a spreadsheet has rounded', async () => {
    const { code, output } = await mapped('schools', { schoolId: 'id' }, 'id\n1.23457E+11\n');
    expect([code, output]).toEqual([1, expect.stringContaining('a spreadsheet has rounded')]);
  });

  test.each([
    ['ambiguous-date', born('%m/%d/%y'), '03/09/68'],
    ['wrong-type', born('%m%d%Y'), '1112015'],
    ['blanked-value', { middleName: digits() }, 'abc'],
    ['no-effect', { middleName: chain('x', { function: 'trim', chars: 'x' }) }, 'x'],
    [
      'type-mismatch',
      {
        middleName: chain('x', { function: 'query_assign', lookup: { 'x == 7': { value: 'a' } } }),
      },
      '7',
    ],
  ])('reports %s, which fails under --strict', async (rule, more, value) => {
    const { code, output } = await mappedStudents(more, csv(value), { args: '--strict' });
    expect([code, output]).toEqual([1, expect.stringContaining(`error ${rule}`)]);
  });

  test('may expect values without a match', async () => {
    const more = { middleName: digits({ unmatched: 'expected' }) };
    expect((await mappedStudents(more, csv('abc'), { args: '--strict' })).code).toBe(0);
  });
});
