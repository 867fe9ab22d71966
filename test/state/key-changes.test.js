import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import Database from 'better-sqlite3';
import { describe, expect, test } from 'vitest';
import { projectPath, put } from '../support/cli.js';
import { aid, assessment, range, student } from '../support/records.js';
import { MODEL } from '../support/server/model.js';
import { asSet, createWorld } from '../support/world.js';

const settings = { force_delete: true, sync: { name: 'roster' } };
const AIDS = [aid('A'), aid('B'), aid('C', { beginDate: '2025-09-01' })];
const STUDENTS = ['A', 'B', 'C'].map((id) => student(id));

/**
 * format-1 holds the ledger that commit 8501156 wrote when it synced these files to the test server,
 * and the server's rows afterwards. It took the wrong keys for students and aids, and lost A's aid.
 */
async function afterUpgrade() {
  const world = await createWorld({ server: { style: 'early api8' }, settings });
  const stored = (name) => readFileSync(projectPath(`test/state/format-1/${name}`));
  put(world.path('state/ledger.sqlite'), gunzipSync(stored('ledger.sqlite.gz')));
  const ledger = new Database(world.path('state/ledger.sqlite'));
  ledger.prepare('UPDATE apis SET url = ?').run(`${world.gateway.url}/data/v3`);
  ledger.close();
  world.sandbox.database.tables = JSON.parse(stored('rows.json'));
  world.write('students', STUDENTS);
  world.write('financialAids', AIDS);
  world.write('assessments', [assessment('X'), assessment('Y')]);
  return world;
}

describe('a ledger of format 1', () => {
  test('sends again only what had a wrong key, and deletes nothing', async () => {
    const world = await afterUpgrade();
    expect((await world.cli('status')).stdout).toMatch(/assessments +2 .*students +3 /s);
    expect((await world.cli('sync --dry-run')).stdout).not.toContain('would delete');
    expect((await world.call('sync')).findings).toEqual([]);
    expect(world.requests('POST', 'assessments')).toEqual([]);
    expect(world.requests('DELETE')).toEqual([]);
    expect(asSet(await world.held('tpdm/financialAids'))).toEqual(asSet(AIDS));
    expect((await world.cli('sync')).code).toBe(99);
    expect((await world.cli('status')).stdout).toMatch(/students +3 .*financialAids +3 /s);
  });

  test('keeps its claims, also on what leaves in the night of the upgrade', async () => {
    const world = await afterUpgrade();
    world.write('students', STUDENTS.slice(0, 2));
    world.write('financialAids', AIDS.slice(0, 2));
    world.write('assessments', [assessment('X')]);
    expect((await world.call('sync')).deletion.totals.succeeded).toBe(3);
    expect(await world.studentIds()).toEqual(['A', 'B']);
    expect(asSet(await world.held('tpdm/financialAids'))).toEqual(asSet(AIDS.slice(0, 2)));
  });

  test('does not let a sync that it refused through by counting the records that it added', async () => {
    const world = await afterUpgrade();
    const ids = range(300).map((number) => assessment(`W${number}`));
    world.write('assessments', ids.slice(0, 20));
    await world.call('sync', { maxDelete: '100%' });
    world.write('assessments', ids.slice(5));
    await world.call('sync', { maxDelete: 0 });
    const ledger = new Database(world.path('state/ledger.sqlite'));
    ledger.exec('DELETE FROM baselines').close();
    expect((await world.call('sync', { maxDelete: '10%' })).refusal.message).toContain('5 of 20');
  });

  test('carries a claim over when a plain send comes first', async () => {
    const world = await afterUpgrade();
    await world.call('send');
    world.write('financialAids', AIDS.slice(0, 2));
    await world.call('sync');
    expect(asSet(await world.held('tpdm/financialAids'))).toEqual(asSet(AIDS.slice(0, 2)));
  });
});

test('when a state changes a key, all is sent again and only what has left is deleted', async () => {
  const world = await createWorld({ server: {}, settings });
  const records = [assessment('X', 'Reading'), assessment('Y', 'Maths'), assessment('Z', 'Art')];
  world.write('assessments', records);
  await world.call('sync');

  const model = structuredClone(MODEL);
  model['ed-fi/assessments'].key = ['assessmentTitle'];
  world.sandbox.database.model = model;
  world.sandbox.publish(model);
  world.write('assessments', records.slice(0, 2));
  const { notices, findings } = await world.call('sync');
  expect([notices, findings]).toEqual([expect.stringContaining('has changed'), []]);
  expect(world.requests('POST')).toHaveLength(5);
  expect(asSet(await world.held('assessments'))).toEqual(asSet(records.slice(0, 2)));
  expect((await world.cli('sync')).code).toBe(99);
});
