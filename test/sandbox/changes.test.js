import { expect, test } from 'vitest';
import { student } from '../support/records.js';
import { CLEAN, createWorld, withoutServerFields } from '../support/world.js';

const SECTIONS = 'studentSectionAssociations';

async function seeded(apiVersion) {
  const world = await createWorld({ sandbox: { seed: CLEAN, apiVersion } });
  const change = async (endpoint, values) => {
    const [row] = await world.rows(endpoint);
    const body = { ...withoutServerFields(row), id: row.id, ...values };
    return (await world.http('PUT', `${endpoint}/${row.id}`, body)).status;
  };
  return { ...world, change, get: async (path) => (await world.http('GET', path)).json() };
}

test("a person's new id shows in the records that refer to them, with no new version", async () => {
  const { rows, change, get } = await seeded('7.3');
  const [{ id, studentUniqueId }, other] = await rows('students');
  const before = JSON.stringify(await rows(SECTIONS));
  expect(await change('students', { studentUniqueId: other.studentUniqueId })).toBe(409);
  await change('students', { studentUniqueId: 'first' });
  await change('students', { studentUniqueId: 'second' });
  expect(before).toContain(studentUniqueId);
  expect(JSON.stringify(await rows(SECTIONS))).toBe(before.replaceAll(studentUniqueId, 'second'));
  expect(await get('students/keyChanges')).toMatchObject([
    { id, oldKeyValues: { studentUniqueId }, newKeyValues: { studentUniqueId: 'second' } },
  ]);
  expect(await get(`${SECTIONS}/keyChanges`)).toEqual([]);
});

test('an updatable key cascades with new versions, and before 7 any other stays as it was', async () => {
  const { rows, change, get } = await seeded('6.1');
  const before = await rows(SECTIONS);
  const schools = await rows('schools');
  expect(await change('schools', { schoolId: 5 })).toBe(204);
  expect(await rows('schools')).toEqual(schools);
  expect(await change('sessions', { sessionName: 'Renamed' })).toBe(204);
  const after = await rows(SECTIONS);
  const renamed = after.filter((row) => row.sectionReference.sessionName === 'Renamed');
  expect(renamed.length).toBeGreaterThan(0);
  expect(after.filter((row, at) => row._etag !== before[at]._etag)).toEqual(renamed);
  expect(await get(`${SECTIONS}/keyChanges`)).toHaveLength(renamed.length);
});

test.each([
  ['5.3', 1, 400],
  ['6.1', 0, 200],
])('%s lists %i deletes for a key that exists again', async (apiVersion, listed, status) => {
  const { http, insert, rows } = await createWorld({ sandbox: { apiVersion } });
  await insert('students', [student(1)]);
  await http('DELETE', `students/${(await rows('students'))[0].id}`);
  await insert('students', [student(1)]);
  expect(await rows('students/deletes')).toHaveLength(listed);
  expect((await http('GET', 'students/keyChanges')).status).toBe(status);
});
