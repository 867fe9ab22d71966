import { cpSync } from 'node:fs';
import { expect, test } from 'vitest';
import { projectPath } from '../support/cli.js';
import { mapped, mappedResults, RESULT, withProject } from '../support/mapping.js';

const CSV = 'id,code,a,b\nN1,F,1,2\nN2,F,,2\nN3,G,1,\nN4,G,,\n';
const BOTH = { value: ['F', 'G'] };

const score = (result, method = 'Scale score') => ({
  assessmentReportingMethodDescriptor: { value: method },
  resultDatatypeTypeDescriptor: { value: 'Integer' },
  result,
});
const objective = (identificationCode, scoreResults) => ({
  objectiveAssessmentReference: { ...RESULT.assessmentReference, identificationCode },
  scoreResults,
});
const mappedObjectives = (studentObjectiveAssessments, data = CSV) =>
  mappedResults({ studentObjectiveAssessments }, data);

const codeOf = (uri) => uri.split('#')[1];
/** Scores and levels as `Raw score 3`, in a fixed order. */
const outcomesOf = ({ scoreResults = [], performanceLevels = [] }) =>
  [
    ...scoreResults.map(
      (each) => `${codeOf(each.assessmentReportingMethodDescriptor)} ${each.result}`,
    ),
    ...performanceLevels.map((each) => codeOf(each.performanceLevelDescriptor)),
  ].sort();
/** A record's objectives as `F:1 G:2`. */
const objectivesOf = ({ studentObjectiveAssessments = [] }) =>
  studentObjectiveAssessments
    .map(
      ({ objectiveAssessmentReference, scoreResults = [] }) =>
        `${objectiveAssessmentReference.identificationCode}:${scoreResults.map((each) => each.result)}`,
    )
    .join(' ');

test.each([
  ['lists at two depths', objective(BOTH, score(['a', 'b'])), ['F:1 G:2', 'G:2', 'F:1', '']],
  [
    'an item for each',
    [objective({ value: 'F' }, score('a')), objective({ value: 'G' }, score('b'))],
    ['F:1 G:2', 'G:2', 'F:1', ''],
  ],
  [
    'a gap in a list',
    objective(BOTH, [score(['a', null]), score([null, 'b'], 'Raw score')]),
    ['F:1 G:2', 'G:2', 'F:1', ''],
  ],
  ['a reference from a column', objective('code', score('a')), ['F:1', '', 'G:1', '']],
  [
    'one objective with a list of scores',
    objective(['code'], score(['a', 'b'], ['Scale score', 'Raw score'])),
    ['F:1,2', 'F:2', 'G:1', ''],
  ],
  ['a mapping of the reference alone', objective('code'), ['F:', 'F:', 'G:', 'G:']],
])('each objective has its own scores, with %s', async (_, mapping, expected) => {
  expect((await mappedObjectives(mapping)).records.map(objectivesOf)).toEqual(expected);
});

test.each([
  [objective({ value: ['F', 'G', 'H'] }, score(['a', 'b'])), 2, /\(3\) and result \(2\) differ/],
  [objective(BOTH, score(['a'])), 2, /\(2\) and result \(1\) differ/],
  [objective('code', score(['a', 'b', 'id'], ['Scale score', 'Raw score'])), 2, /differ in length/],
  [objective(BOTH, score(['a', 'b'], ['Scale score', 'Raw score'])), 2, /at two depths/],
  [objective(BOTH, score('a')), 1, /one result for a list of identificationCode/],
])('lists that cannot be paired are refused (%#)', async (mapping, code, message) => {
  const { records = [], ...run } = await mappedObjectives(mapping);
  expect(run).toMatchObject({ code, output: expect.stringMatching(message) });
  expect(records.map(objectivesOf).join('')).toBe('');
});

test('lists in the data are paired row by row', async () => {
  const scores = [[1, 2], [null, 2], [], [1], 1, [1, 2, 3]];
  const rows = scores.map((each, at) => ({ id: `N${at}`, codes: ['F', 'G'], scores: each }));
  const { output, records } = await mappedObjectives(objective('codes', score('scores')), rows);
  expect(records.map(objectivesOf)).toEqual(['F:1 G:2', 'G:2', '']);
  for (const line of [4, 5, 6]) expect(output).toMatch(RegExp(`in.jsonl:${line}: .*be paired`));
});

test('several lists in the data do not slide over each other', async () => {
  const rows = [
    { id: 'N1', c: ['F'], d: ['G', 'H'], a: [1], b: [2, 3] },
    { id: 'N2', c: ['F'], d: ['G', 'H'], a: [1, 2], b: [3] },
  ];
  const { code, records } = await mappedObjectives(objective(['c', 'd'], score(['a', 'b'])), rows);
  expect([code, records.map(objectivesOf)]).toEqual([1, ['F:1 G:2 H:3']]);
});

test('a single value is in every item, and makes none by itself', async () => {
  const conform = {
    staffUniqueId: 'id',
    electronicMails: { electronicMailTypeDescriptor: 'type', electronicMailAddress: ['a', 'b'] },
  };
  const { records } = await mapped('staffs', conform, 'id,type,a,b\nT1,Work,,b@x\nT2,Work,,\n');
  expect(records.map((each) => each.electronicMails?.length)).toEqual([1, undefined]);
});

test('an item that is only a reference stays if a column fills it', async () => {
  const { records } = await mapped(
    'sections',
    {
      sectionIdentifier: 'id',
      'classPeriods.classPeriodReference': { classPeriodName: 'period', schoolId: 410001 },
    },
    'id,period\nA,First\nB,\n',
  );
  expect(records.map(({ classPeriods }) => classPeriods)).toEqual([
    [{ classPeriodReference: { classPeriodName: 'First', schoolId: 410001 } }],
    undefined,
  ]);
});

test('an item of literals is written only if it is whole', async () => {
  const scoreResults = [score({ value: 1 }), score({ value: '' }, 'Raw score')];
  const { records } = await mappedResults({ scoreResults }, 'id\nN1\n');
  expect(records.map(outcomesOf)).toEqual([['Scale score 1']]);
});

test('the sample assessment file reaches the API, with every score in its place', async () => {
  const world = await withProject('', {});
  cpSync(projectPath('fixtures/assessment'), world.path('project'), { recursive: true });
  expect(await world.cli('run --strict --project project/earthmover.yaml')).toMatchObject({
    code: 0,
    // A slow run prints its progress here.
    stderr: expect.not.stringMatching(/warning|error/),
  });
  const held = (await world.held('studentAssessments'))
    .filter(({ studentAssessmentIdentifier }) => studentAssessmentIdentifier.startsWith('MATH'))
    .map((record) => [
      record.studentAssessmentIdentifier,
      {
        at: new Date(record.administrationDate).toISOString(),
        overall: outcomesOf(record),
        ...Object.fromEntries(
          record.studentObjectiveAssessments.map((item) => [
            item.objectiveAssessmentReference.identificationCode,
            outcomesOf(item),
          ]),
        ),
      },
    ]);
  expect(Object.fromEntries(held)).toEqual({
    'MATH-Spring-S1001': {
      at: '2026-03-06T17:05:00.000Z',
      overall: ['Percentile 52', 'Proficient', 'Scale score 188'],
      Fractions: ['Basic', 'Raw score 6', 'Scale score 181'],
      Geometry: ['Proficient', 'Raw score 9', 'Scale score 196'],
    },
    'MATH-Spring-S1002': {
      at: '2026-03-09T20:30:00.000Z',
      overall: ['Advanced', 'Percentile 91', 'Scale score 214'],
      Fractions: ['Advanced', 'Raw score 12', 'Scale score 219'],
    },
    'MATH-Spring-S1003': {
      at: '2026-03-09T19:10:00.000Z',
      overall: ['Basic', 'Scale score 172'],
      Geometry: ['Raw score 4', 'Scale score 170'],
    },
    'MATH-Spring-S1004': {
      at: '2026-03-10T17:00:00.000Z',
      overall: [],
      Fractions: ['Raw score 2'],
    },
  });
});
