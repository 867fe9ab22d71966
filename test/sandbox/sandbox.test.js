import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { startSandbox } from '../../dist/index.js';
import { lightbeam, projectPath, scratch } from '../support/cli.js';
import { enrollment, student } from '../support/records.js';
import { CLEAN, createWorld } from '../support/world.js';

const idOf = (reply) => reply.headers.get('location').split('/').at(-1);

test('upserts, replaces and deletes', async () => {
  const { http, held } = await createWorld();
  const created = await http('POST', 'students', student(1, { middleName: 'B', unknown: 1 }));
  const updated = await http('POST', 'students', student(1));
  expect([created.status, updated.status, idOf(updated)]).toEqual([201, 200, idOf(created)]);
  expect(await held('students')).toEqual([student(1)]);

  const path = `students/${idOf(created)}`;
  expect(
    (await http('PUT', path, student(1, { firstName: 'Put' }), { 'if-match': '"0"' })).status,
  ).toBe(412);
  expect((await http('PUT', path, student(1, { firstName: 'Put' }))).status).toBe(204);
  expect(await (await http('GET', path)).json()).toMatchObject({ firstName: 'Put' });
  const deletes = [
    await http('DELETE', 'students'),
    await http('DELETE', path),
    await http('DELETE', path),
  ];
  expect(deletes.map(({ status }) => status)).toEqual([405, 204, 404]);
  expect(await (await http('GET', 'students/deletes')).json()).toMatchObject([
    { id: idOf(created), keyValues: { studentUniqueId: '1' } },
  ]);
});

test('keeps references whole', async () => {
  const { http, rows } = await createWorld({ sandbox: { seed: CLEAN } });
  expect((await http('POST', 'studentSchoolAssociations', enrollment('nobody'))).status).toBe(409);
  expect((await http('DELETE', `students/${(await rows('students'))[0].id}`)).status).toBe(409);
});

test('filters, counts and pages', async () => {
  const { http } = await createWorld({ sandbox: { seed: CLEAN, maxPageSize: 15 } });
  const page = await http(
    'GET',
    'studentSchoolAssociations?SCHOOLID=410002&offset=15&totalCount=true',
  );
  expect([page.headers.get('total-count'), (await page.json()).length]).toEqual(['20', 5]);
  expect((await http('GET', 'students?limit=16')).status).toBe(400);
  expect(await (await http('GET', 'schools?schoolId=0&other=1')).json()).toHaveLength(2);
  const token = (await http('GET', 'students')).headers.get('next-page-token');
  expect(
    (await (await http('GET', `students?pageToken=${token}&pageSize=1`)).json())[0].studentUniqueId,
  ).toBe('S1016');
});

test('hides a student until they are enrolled', async () => {
  const { http, studentIds } = await createWorld({
    sandbox: { seed: CLEAN, requireEnrollment: true },
  });
  const post = async () => (await http('POST', 'students', student('A'))).status;
  expect([await post(), await post()]).toEqual([201, 403]);
  expect(await studentIds()).not.toContain('A');
  await http('POST', 'studentSchoolAssociations', enrollment('A'));
  expect(await post()).toBe(200);
});

test('a token expires, and only so many are live', async () => {
  const { url } = (await createWorld({ sandbox: { tokenSeconds: 0.5, maxTokens: 1 } })).sandbox;
  const body = JSON.stringify({
    grant_type: 'client_credentials',
    client_id: 'sandbox',
    client_secret: 'sandbox-secret',
  });
  const ask = () => fetch(`${url}/oauth/token`, { method: 'POST', body });
  const { access_token } = await (await ask()).json();
  expect((await ask()).status).toBe(429);
  await sleep(550);
  expect(
    (
      await fetch(`${url}/data/v3/ed-fi/students`, {
        headers: { authorization: `Bearer ${access_token}` },
      })
    ).status,
  ).toBe(401);
});

test('the command keeps its records in --db', async () => {
  const db = join(scratch(), 'sandbox.sqlite');
  const run = lightbeam(['sandbox', '--port', '0', '--seed', CLEAN, '--db', db]);
  expect(String(await once(run.child.stdout, 'data'))).toMatch(
    /base_url: http:\/\/127\.0\.0\.1:\d+/,
  );
  run.child.kill('SIGTERM');
  await run;
  expect(await (await createWorld({ sandbox: { db } })).studentIds()).toHaveLength(40);
});

test('a seed that cannot be loaded is named by file and line', async () => {
  await expect(startSandbox({ seed: projectPath('fixtures/faulty') })).rejects.toThrow(
    /students\.jsonl:3: cannot seed/,
  );
});
