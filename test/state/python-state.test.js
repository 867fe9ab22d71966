import { hash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { put } from '../support/cli.js';
import { student, students } from '../support/records.js';
import { createWorld } from '../support/world.js';

/** `{md5(line): (1700000000, status)}` in pickle protocol 4. */
function pickle(statuses) {
  const entries = students(statuses.length).map((record, index) => {
    const status = Buffer.from(Uint16Array.of(statuses[index]).buffer).toString('hex');
    return `4310${hash('md5', JSON.stringify(record))}944a00f153654d${status}8694`;
  });
  return Buffer.from(`80047d9428${entries.join('')}752e`, 'hex');
}

async function switched(bytes = pickle([201, 200, 409])) {
  const world = await createWorld();
  put(world.path('state/students.dat'), bytes);
  world.write('students', students(4));
  return world;
}

test('only 2xx entries count, for the first API, and the file stays as it is', async () => {
  const [world, other] = [await switched(), await createWorld()];
  await world.call('send');
  expect(await world.studentIds()).toEqual(['N2', 'N3']);
  await world.call('send', { set: { 'edfi_api.base_url': other.gateway.url } });
  expect(await other.studentIds()).toHaveLength(4);
  expect(readFileSync(world.path('state/students.dat'))).toEqual(pickle([201, 200, 409]));
});

test('an entry no longer counts once the record was changed or deleted', async () => {
  const world = await switched(pickle([201, 201, 201, 201]));
  await world.insert('students', students(4));
  world.write('students', [student('N0', { firstName: 'Changed' })]);
  await world.call('send');
  world.write('students', [student('N1')]);
  await world.call('deleteRecords', { confirm: () => true });
  world.write('students', students(4));
  expect((await world.call('send')).totals).toMatchObject({ succeeded: 2, skipped: 2 });
  expect(
    (await world.call('send', { resend: { olderThan: new Date('2024-01-01') } })).totals.succeeded,
  ).toBe(2);
});

test('a pickle that names a function is data that does not fit', async () => {
  const world = await switched(Buffer.from('cbuiltins\nlen\n(]tR.'));
  const { notices, totals } = await world.call('send');
  expect(notices).toContain('students.dat is ignored');
  expect(totals.succeeded).toBe(4);
});
