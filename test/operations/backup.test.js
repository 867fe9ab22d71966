import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { put } from '../support/cli.js';
import { students } from '../support/records.js';
import { asSet, CLEAN, createWorld, readJsonl } from '../support/world.js';

const ENDPOINTS = readdirSync(CLEAN).map((file) => file.replace('.jsonl', ''));
const everything = (world) =>
  Promise.all(ENDPOINTS.map(async (name) => asSet(await world.held(name))));

test('the printed command puts back all that truncate deleted', async () => {
  const world = await createWorld({ data: CLEAN, sandbox: { requireEnrollment: true } });
  await world.call('send');
  const before = await everything(world);
  const { stdout } = await world.cli('truncate --yes --backup saved --results-file r.json');
  expect(await world.studentIds()).toEqual([]);

  const folder = world.path(world.json('r.json').backup_dir);
  const modes = [folder, join(folder, 'students.jsonl')].map((path) => statSync(path).mode & 0o777);
  expect(modes).toEqual([0o700, 0o600]);
  expect((await world.cli(/^ {2}lightbeam (send .*)$/m.exec(stdout)[1])).code).toBe(0);
  expect(await everything(world)).toEqual(before);
});

test.each(['sync', 'deleteRecords'])(
  '%s has what the API held on disk before its DELETE',
  async (operation) => {
    const world = await createWorld({ server: {}, settings: { force_delete: true } });
    world.write('students', students(1));
    await world.call('sync');
    const edited = { ...students(1)[0], firstName: 'Edited' };
    await world.insert('students', [edited]);
    if (operation === 'sync') world.write('students', []);
    let saved;
    world.gateway.intercept = ({ method }) => {
      if (method !== 'DELETE') return;
      saved = readJsonl(world.path('saved', readdirSync(world.path('saved'))[0], 'students.jsonl'));
    };
    await world.call(operation, { set: { backup_dir: world.path('saved') } });
    expect(saved).toEqual([edited]);
  },
);

test('nothing is deleted if the backup cannot be written', async () => {
  const world = await createWorld({ server: {}, settings: { force_delete: true } });
  await world.insert('students', students(2));
  put(world.path('a-file'), '');
  await expect(world.call('truncate', { backup: world.path('a-file') })).rejects.toThrow(
    /nothing was deleted/,
  );
  expect(await world.studentIds()).toHaveLength(2);
});

test('a person whom the API hides is not deleted without a backup', async () => {
  const world = await createWorld({
    sandbox: { requireEnrollment: true },
    settings: { force_delete: true },
  });
  world.write('students', students(1));
  await world.call('send');
  const options = { select: ['students'] };
  const { findings } = await world.call('truncate', { ...options, backup: world.path('saved') });
  expect(findings).toMatchObject([{ rule: 'not-deleted', severity: 'error' }]);
  expect(world.requests('DELETE')).toEqual([]);
  expect((await world.call('truncate', options)).totals.succeeded).toBe(1);
});
