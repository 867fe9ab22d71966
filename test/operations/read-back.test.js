import { expect, test } from 'vitest';
import { lessonSpec } from '../support/read-back-spec.js';
import { student } from '../support/records.js';
import { createWorld } from '../support/world.js';

const roomReference = { floor: 2, room: 7 };
const floorReference = { floor: 2 };
const both = { roomReference, floorReference };
const sent = {
  lessonId: 1,
  roomReference,
  hours: 1.005,
  visits: [{ desk: 4, roomReference }],
  _ext: { tx: { roomReference } },
};
const readBack = {
  lessonId: 1,
  ...both,
  hours: 1.01,
  visits: [{ desk: 4, ...both, deskReference: { desk: 4, lessonId: 1 } }],
  _ext: { tx: both },
};

/** Each pair is a record in the file, and the row that the API answers with. */
async function withRows(pairs) {
  const world = await createWorld({ sandbox: { spec: lessonSpec() } });
  const side = (index) => pairs.map((pair, at) => ({ lessonId: at + 1, ...pair[index] }));
  world.write('lessons', side(0));
  const body = side(1).map((row) => ({ id: `a${row.lessonId}`, ...row }));
  world.gateway.intercept = ({ endpoint, method }) =>
    endpoint && method === 'GET' ? { headers: { 'total-count': body.length }, body } : undefined;
  return world;
}

test('filled references and rounded decimals are no difference', async () => {
  const world = await withRows([
    [sent, readBack],
    [{ hours: '-9.995' }, { hours: -10 }],
    [{ hours: -1e-7 }, { hours: 0 }],
  ]);
  expect((await world.call('diff')).findings).toEqual([]);
  expect((await world.call('send', { verify: true })).totals.skipped).toBe(3);
});

test('what the record does not imply is still a difference', async () => {
  const world = await withRows([
    [{}, { floorReference }],
    [{ roomReference }, { ...both, nextFloorReference: floorReference }],
    [{ floorReference }, both],
    [
      { roomReference, _ext: { tx: {} } },
      { ...both, _ext: { tx: { floorReference } } },
    ],
    [{ hours: 1.005 }, { hours: 1 }],
    [{ weight: 0.33333 }, { weight: 0.3333 }],
  ]);
  const { findings } = await world.call('diff');
  expect(findings.map(({ line, path }) => `${line} ${path}`)).toEqual([
    '1 $.floorReference.floor',
    '2 $.nextFloorReference.floor',
    '3 $.roomReference.floor',
    '3 $.roomReference.room',
    '4 $._ext.tx.floorReference.floor',
    '5 $.hours',
    '6 $.weight',
  ]);
  expect(findings.filter(({ hint }) => hint.includes('rounded'))).toMatchObject([{ line: 6 }]);
});

test.each([
  ['7.3', readBack],
  ['8.0', { ...sent, hours: 1.01 }],
])('the sandbox reads a record back as %s does', async (apiVersion, expected) => {
  const world = await createWorld({ sandbox: { spec: lessonSpec(), apiVersion } });
  await world.insert('lessons', [sent]);
  expect(await world.held('lessons')).toEqual([expected]);
});

test("API 8's trimmed descriptor is the file's", async () => {
  const world = await createWorld({ sandbox: { apiVersion: '8.0' } });
  const padded = { namespace: 'uri://x', codeValue: ' A ', shortDescription: 'A ' };
  await world.insert('sexDescriptors', [padded]);
  expect(await world.held('sexDescriptors')).toMatchObject([
    { codeValue: 'A', shortDescription: 'A' },
  ]);
  world.write('sexDescriptors', [padded]);
  expect((await world.call('diff')).findings).toEqual([]);
  await world.call('send', { verify: true });
  await world.call('send');
  expect(world.requests('POST')).toEqual([]);
});

test('a key respelt on SQL Server is a difference of spelling, once the ledger shows it', async () => {
  const world = await createWorld({ server: { engine: 'sqlserver' } });
  await world.insert('students', [student('abc')]);
  world.write('students', [student('ABC')]);
  expect((await world.call('diff')).findings).toMatchObject([
    { rule: 'missing', hint: expect.stringContaining('in another letter case') },
    { rule: 'only-in-api' },
  ]);
  await world.call('send');
  expect((await world.call('diff', { exact: true })).findings).toMatchObject([
    {
      rule: 'different',
      message: 'The file has "ABC", and the API has "abc"',
      hint: expect.stringContaining('no send changes it'),
    },
  ]);
});
