import { randomUUID } from 'node:crypto';
import { expect, test } from 'vitest';
import { renderResultsFile } from '../../dist/report/results-file.js';
import { student, students } from '../support/records.js';
import { createWorld } from '../support/world.js';

async function refusing(answer, count = 1) {
  const world = await createWorld({ server: {} });
  world.write('students', students(count));
  world.gateway.intercept = ({ method, endpoint }) =>
    endpoint && method === 'POST' ? answer() : undefined;
  return world;
}

test.each([
  [
    400,
    { error: [{ message: 'must be a date', path: '{requestBody}.visas.0.date' }] },
    { rule: 'api-invalid', message: 'must be a date', path: '$.visas[0].date' },
  ],
  [
    409,
    {
      error: {
        message: 'Reference validation failed',
        failures: [{ resourceName: 'School', identity: { schoolId: 1 } }],
      },
    },
    {
      rule: 'api-unresolved-reference',
      message: 'Reference validation failed. resourceName: School',
    },
  ],
  [400, { Message: 'Too young.' }, { message: 'Too young.' }],
  [
    422,
    [{ field: 'birthDate', msg: 'too late' }],
    { message: 'msg: too late', path: '$.birthDate' },
  ],
  [400, { fault: { faultstring: 'Quota used up' } }, { message: 'faultstring: Quota used up' }],
  [400, { a: { b: 'The year is closed' }, token: 'x y z' }, { message: 'b: The year is closed' }],
  [400, { outcome: 'E17' }, { message: 'outcome: E17' }],
  [
    409,
    { why: 'The year is locked', held: student(7) },
    { rule: 'api-conflict', message: 'why: The year is locked' },
  ],
  [
    403,
    { type: 'urn:ed-fi:api:security:data-policy:incorrect-usage', detail: 'Not allowed.' },
    { rule: 'api-forbidden', hint: expect.stringContaining('edfi_api.profile') },
  ],
  [
    403,
    { message: 'One of these profile-specific content types is required.' },
    { hint: expect.stringContaining('edfi_api.profile') },
  ],
  [400, { message: 'profile is too long.' }, { hint: expect.stringContaining('Correct the') }],
  [400, 'Must be < 3 and a <string>', { message: 'Must be < 3 and a <string>' }],
  [400, '<e><![CDATA[Must be <b> or > 5]]></e>', { message: 'Must be <b> or > 5' }],
  [403, '<h1>Forbidden</h1>', { hint: expect.stringContaining('gateway') }],
])('the reason in %d %j is shown, and the record is posted once', async (status, body, finding) => {
  const world = await refusing(() => ({ status, body }));
  expect((await world.call('send')).findings).toMatchObject([finding]);
  expect(world.requests('POST')).toHaveLength(1);
});

test.each([false, true])(
  'correlation ids are kept in one cause, with redact %s',
  async (redact) => {
    const ids = [];
    const world = await refusing(() => {
      const correlationId = randomUUID();
      ids.push(correlationId);
      return { status: 400, body: { detail: `Failed, see ${correlationId}.`, correlationId } };
    }, 3);
    const result = await world.call('send', { redact });
    expect(result.findings.map(({ correlationId }) => correlationId).sort()).toEqual(ids.sort());
    const { resources } = JSON.parse(renderResultsFile(result, { startedAt: new Date() }));
    expect(resources.students.failures.map((each) => each.correlation_ids.sort())).toEqual([ids]);
  },
);

test('redact leaves out a correlation id that may be data', async () => {
  const world = await refusing(() => ({ status: 400, body: { correlationId: 'Okoro' } }));
  const { findings } = await world.call('send', { redact: true });
  expect(findings).toHaveLength(1);
  expect(JSON.stringify(findings)).not.toContain('Okoro');
});
