import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { put } from '../support/cli.js';
import {
  chain,
  GRADE,
  mapped,
  mappedResults,
  mappedStudents,
  SEX,
  STUDENT,
  withProject,
} from '../support/mapping.js';

const CSV = 'id,first,sex,blank\nN1,Ann,female,\n';
const assign = (outcome) =>
  chain('first', { function: 'query_assign', lookup: { "first == 'Ann'": outcome } });
const gradesOf = (gradeLevels) => ({
  schoolId: { value: 1 },
  nameOfInstitution: 'id',
  educationOrganizationCategories: { value: 'School' },
  gradeLevels,
});

test.each([
  ['frist', 'frist', /:\d+: frist is no column.*\n.*Did you mean first\?.*\{value: frist\}/],
  ['Lexile', 'Lexile', /Lexile is no column.*\n.*The columns are id, first/],
  [assign('first'), 'first', /takes first as a literal\n.*\{value: first, type: column\}/],
])('the bare word in %j is a finding', async (middleName, written, message) => {
  const { code, output, records } = await mappedStudents({ middleName }, CSV);
  expect(output).toMatch(/warning bare-literal/);
  expect(output).toMatch(message);
  expect([code, records[0].middleName]).toEqual([0, written]);
  expect(await mappedStudents({ middleName }, CSV, { args: '--strict' })).toMatchObject({
    code: 1,
    records: [],
  });
  expect(
    await mappedStudents({ middleName }, CSV, { config: { explicit_literals: true } }),
  ).toMatchObject({ code: 2, output: expect.stringContaining('For a literal, write {value: ') });
});

test('numbers, booleans and URIs are no words', async () => {
  const { code, output, records } = await mappedStudents(
    {
      middleName: 4100,
      birthCity: '-0.5',
      multipleBirthStatus: true,
      birthSexDescriptor: `${SEX}Male`,
    },
    CSV,
  );
  expect(output).not.toContain('bare-literal');
  expect(code).toBe(0);
  expect(records).toMatchObject([
    { middleName: '4100', birthCity: '-0.5', multipleBirthStatus: true },
  ]);
});

test('explicit_literals refuses a plain number too, which may be an absent column', async () => {
  const config = { explicit_literals: true };
  expect((await mappedStudents({ middleName: 2024 }, CSV, { config })).code).toBe(2);
});

test('in a list, only the bare words are findings', async () => {
  const grades = { gradeLevelDescriptor: ['low', 'Fifth grade', { value: 'Sixth grade' }, null] };
  const { output, records } = await mapped('schools', gradesOf(grades), 'id,low\nA,Fourth grade\n');
  expect(output.match(/: .* is no column/g)).toEqual([': Fifth grade is no column']);
  expect(records[0].gradeLevels).toEqual(
    ['Fourth', 'Fifth', 'Sixth'].map((grade) => ({
      gradeLevelDescriptor: `${GRADE}${grade} grade`,
    })),
  );
});

test('a header in another letter case is the column, and a function is not', async () => {
  const { output, records } = await mappedStudents(
    { middleName: chain('last', { function: 'trim' }) },
    'ID, First ,LAST,Trim\nN1,Ann, Lee ,x\n',
  );
  expect(records).toMatchObject([{ studentUniqueId: 'N1', firstName: 'Ann', middleName: 'Lee' }]);
  expect(output).toMatch(/header-spelling.*\(3\)/);
  expect(output).not.toContain('bare-literal');
});

test('a required property that is not mapped is a finding, at any depth', async () => {
  const more = { studentAssessmentIdentifier: null, scoreResults: { result: 'first' } };
  const { code, output } = await mappedResults(more, CSV, { args: '--strict' });
  expect(code).toBe(1);
  expect(output).toMatch(/error required.*\n.*requires studentAssessmentIdentifier, which/);
  expect(output).toContain('resultDatatypeTypeDescriptor in $.scoreResults[*], which');
  expect((await mappedResults(more, CSV, { args: 'compile' })).output).toMatch(
    /earthmover.yaml:\d+: The API requires studentAssessmentIdentifier/,
  );
});

test.each([
  [[], /middleName has no effect here. It is an empty list/],
  [{ value: 'x', function: 'trim' }, /function has no effect here. Did you mean functions/],
  [chain(['first', { value: 'x', trim: true }], { function: 'concatenate' }), /trim has no effect/],
  [chain('first', { function: 'concatenate', columns: ['a'] }), /columns has no effect/],
  [chain('first', { function: 'hash', separator: '|' }), /separator has no effect/],
  [chain('first', { function: 'map_values', lookup: { a: 1 }, default: 2 }), /default has no eff/],
  [chain('first', { function: 'concatenate', iterate_cols: [0] }), /concatenate has no effect/],
  [assign({ value: 'first', typ: 'column' }), /typ has no effect here. Did you mean type/],
  [
    chain('first', { function: 'regex_find', pattern: '.', sub_inplace: { pattern: 'a', rep: 1 } }),
    /rep has no effect/,
  ],
  [
    chain('sex', {
      function: 'apply_domain',
      table: 'students',
      field: 'birthSexDescriptor',
      namespace: 'uri://edfi.org',
      default: 'None',
    }),
    /None of the sexDescriptors is in uri:..edfi.org/,
  ],
])('what does nothing in %j gets a warning', async (middleName, message) => {
  expect(await mappedStudents({ middleName }, CSV)).toMatchObject({
    code: 0,
    output: expect.stringMatching(message),
  });
});

test.each([
  [{ value: 'x', fields: 'first' }, /fields or a value, not both/],
  [chain(['first', 'x'], { function: 'concatenate' }), /no column named x/],
  [chain('first', { function: 'trim', iterate_cols: [] }), /iterate_cols is empty/],
  [chain('first', { function: 'regex_find', pattern: '(.)', group_index: 1 }), /counts from 0/],
  [assign({ type: 'column' }), /value is missing/],
  [chain(['id', 'first'], { function: 'format', text: 'S{id}' }), /text does not use first/],
  [chain('first', { function: 'format', text: '{frist}' }), /Did you mean first/],
])('%j is refused', async (middleName, message) => {
  expect(await mappedStudents({ middleName }, CSV)).toMatchObject({
    code: 2,
    output: expect.stringMatching(message),
  });
});

const digest = (algorithm, text) => createHash(algorithm).update(text).digest('hex');
const joining = { function: 'concatenate', separator: '' };

test.each([
  [{ value: ' x ', functions: [{ function: 'trim' }] }, 'x'],
  [chain([{ value: 'S' }, 'id', { value: ' ' }, 'first'], joining), 'SN1 Ann'],
  [chain([{ value: 'S' }, 'blank'], joining), undefined],
  [chain(['id', 'first'], { function: 'format', text: '{first}/{0}!' }), 'Ann/N1!'],
  [chain(['id', 'blank'], { function: 'format', text: '{id}-{blank}' }), undefined],
  [chain(['id', 'blank', 'first'], { function: 'hash' }), digest('md5', 'N1--Ann')],
  [chain('id', { function: 'hash', algorithm: 'sha256' }), digest('sha256', 'N1')],
  [chain([{ value: 'salt' }, 'blank'], { function: 'hash' }), undefined],
  [chain('first', { function: 'map_values', lookup: { Ann: 'a', ANN: 'b' } }), 'a'],
])('%j gives %j', async (middleName, expected) => {
  const { output, records } = await mappedStudents({ middleName }, CSV);
  expect(records[0].middleName).toBe(expected);
  expect(output).not.toContain('arning');
});

test('a code value becomes its URI, unless it is unknown or in several namespaces', async () => {
  const own = '{"codeValue":"Male","shortDescription":"M","namespace":"uri://own/SexDescriptor"}';
  const { code, output, records } = await mappedStudents(
    { birthSexDescriptor: 'sex' },
    'id,first,sex\nN1,A,FEMALE\nN2,B,Femal\nN3,C,male\nN4,D,uri://any#Thing\nN5,E,\n',
    { files: { 'out/sexDescriptors.jsonl': own } },
  );
  expect(code).toBe(1);
  expect(records.map((each) => each.birthSexDescriptor)).toEqual([
    `${SEX}Female`,
    'uri://any#Thing',
    undefined,
  ]);
  expect(output).toMatch(/in.csv:3: "Femal" is not one of the sexDescriptors\n.*mean Female/);
  expect(output).toMatch(/in.csv:4: "male" is in several namespaces.*\n.*uri:..own.Sex/);
});

test('only code values need the right to read descriptors', async () => {
  const world = await withProject(`id,first,sex\nN1,A,${SEX}Male\n`, {
    students: { conform: { ...STUDENT, birthSexDescriptor: 'sex' } },
  });
  world.gateway.intercept = ({ path }) =>
    path.includes('/sexDescriptors') ? { status: 403, body: { message: 'No.' } } : undefined;
  expect(await world.cli('transform')).toMatchObject({ code: 0, stderr: '' });
  put(world.path('in.csv'), 'id,first,sex\nN1,A,Male\n');
  expect((await world.cli('transform')).stderr).toContain('Cannot read the sexDescriptors');
});

test('a source can trim its cells and blank its markers, after its patches', async () => {
  const source = {
    trim: true,
    missing_values: ['NA', -999, 'NULL'],
    patch: { first: { match: 'NA', value: 'Na' } },
  };
  const rows = [
    { id: ' N1 ', first: ' NA ', middle: ' NA ' },
    { id: 'N2', first: 'NAN', middle: -999 },
    { id: 'N3', first: 'na', middle: 'NULL' },
  ];
  const { records } = await mappedStudents({ middleName: 'middle' }, rows, { source });
  expect(records.map((each) => [each.studentUniqueId, each.firstName, each.middleName])).toEqual([
    ['N1', 'Na', undefined],
    ['N2', 'NAN', undefined],
    ['N3', 'na', undefined],
  ]);
});
