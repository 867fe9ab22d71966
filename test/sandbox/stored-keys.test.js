import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import Database from 'better-sqlite3';
import { expect, test } from 'vitest';
import { startSandbox } from '../../dist/index.js';
import { projectPath, scratch } from '../support/cli.js';
import { createWorld, readJsonl } from '../support/world.js';
import { aidSpec } from './aid-spec.js';

// lightbeam-ts 0.1.0 wrote sandbox.sqlite, and keyed the aids by their beginDate alone:
//   lightbeam sandbox --spec <aidSpec()> --seed test/sandbox/version-1 --db sandbox.sqlite
const VERSION_1 = projectPath('test/sandbox/version-1');
const AIDS = 'tpdm/financialAids';
const aids = readJsonl(join(VERSION_1, 'financialAids.jsonl'));

function releasedFile() {
  const db = join(scratch(), 'sandbox.sqlite');
  copyFileSync(join(VERSION_1, 'sandbox.sqlite'), db);
  return db;
}

const open = (db, key) => createWorld({ sandbox: { db, spec: aidSpec(key) } });
const openAndClose = async (db, key) => (await startSandbox({ db, spec: aidSpec(key) })).close();
const post = async ({ http }, aid) => (await http('POST', AIDS, aid)).status;

test('a version 1 file opens whole, under the corrected key', async () => {
  const world = await open(releasedFile());
  expect(await world.held(AIDS)).toEqual(aids);
  const before = await world.rows(AIDS);
  for (const aid of aids) expect(await post(world, aid)).toBe(200);
  expect(await world.rows(AIDS)).toEqual(before);
  expect(await post(world, { ...aids[0], studentReference: { studentUniqueId: 'B' } })).toBe(201);
  const [student] = await world.rows('students');
  expect((await world.http('DELETE', `students/${student.id}`)).status).toBe(409);
});

test('a version 1 file gains key changes, snapshots, and keys for its deletes', async () => {
  const db = releasedFile();
  const released = new Database(db);
  const deleted = released.prepare("INSERT INTO deletes VALUES (?, 'ed-fi/students', ?, ?)");
  for (const [version, id] of ['A', 'gone'].entries())
    deleted.run(version, id, JSON.stringify({ studentUniqueId: id }));
  released.close();
  const { rows, http, sandbox, held } = await open(db);
  expect(await rows('students/deletes')).toMatchObject([{ id: 'gone' }]);
  await fetch(`${sandbox.url}/sandbox/snapshots`, { method: 'POST' });
  const [{ id }] = await rows('students');
  await http('PUT', `students/${id}`, { studentUniqueId: 'Z' });
  expect((await held(AIDS))[0].studentReference).toEqual({ studentUniqueId: 'Z' });
  expect(await rows('students/keyChanges')).toMatchObject([{ id }]);
  const frozen = await http('GET', AIDS, undefined, { 'use-snapshot': 'true' });
  expect(await frozen.json()).toMatchObject(aids);
});

test("another --spec gives new keys, even where one is another record's old key", async () => {
  const db = releasedFile();
  await openAndClose(db);
  const world = await open(db, ['endDate', 'studentReference']);
  expect(await post(world, { ...aids[0], beginDate: '2024-09-01' })).toBe(200);
  expect(await world.held(AIDS)).toEqual([
    { ...aids[0], beginDate: '2024-09-01' },
    aids[1],
    aids[2],
  ]);
});

test('a record that lacks a part of the new key has its old one back with the old --spec', async () => {
  const db = releasedFile();
  await openAndClose(db, ['endDate', 'studentReference']);
  const world = await open(db);
  expect(await post(world, aids[2])).toBe(200);
  expect(await world.held(AIDS)).toEqual(aids);
});

test.each([1, 2])('keys that would clash leave a version %i file as it was', async (version) => {
  const db = releasedFile();
  if (version === 2) await openAndClose(db);
  const bytes = readFileSync(db);
  const error = await openAndClose(db, ['fund', 'studentReference']).catch((thrown) => thrown);
  expect(error.message).toContain(`${db}: the key of tpdm/financialAids has changed`);
  expect(error.message).toContain('would both have fund "Pell", studentUniqueId "A"');
  expect(error.hint).toContain('delete one of the two');
  expect(readFileSync(db).equals(bytes)).toBe(true);
  expect(readdirSync(dirname(db))).toEqual(['sandbox.sqlite']);
});
