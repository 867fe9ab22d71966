// Large files are digested on a second thread while they are validated. Spaces make these large.
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { expect, test } from 'vitest';
import { put } from '../support/cli.js';
import { student, students } from '../support/records.js';
import { createWorld } from '../support/world.js';

const PADDING = ' '.repeat(500_000);
const line = (record) => (typeof record === 'string' ? record : JSON.stringify(record));

/** Numbers whose spelling matters, and names in another letter case. */
const ODD = [
  line(student('odd')).replace('"odd"', '1.10'),
  line(student('cased')).replace('studentUniqueId', 'StudentUniqueID'),
];

async function largeWorld() {
  const world = await createWorld({ settings: { force_delete: true } });
  const write = (name, records) =>
    put(
      world.path('data', 'students', name),
      records.map((record) => `${line(record)}\n${PADDING}\n`).join(''),
    );
  async function sync(options) {
    let usedThread = false;
    const onNotice = ({ message }) => {
      usedThread ||= message.includes('digested on a second thread');
    };
    const before = world.requests('POST').length;
    const result = await world.call('sync', { onNotice, ...options });
    return { ...result, usedThread, posts: world.requests('POST').length - before };
  }
  return { world, write, sync };
}

const onTwoCores = test.skipIf(availableParallelism() < 2);

onTwoCores('both threads agree on what is unchanged, changed, repeated and gone', async () => {
  const { world, write, sync } = await largeWorld();
  write('a.jsonl', [...students(20), ...ODD]);
  write('b.jsonl', students(20, 20));
  await world.call('send');
  expect(await sync()).toMatchObject({ usedThread: true, posts: 0 });

  write('b.jsonl', [student('N20', { firstName: 'Bea' }), ...students(18, 21)]);
  write('c.jsonl', [student('N0', { firstName: 'Cy' })]);
  const set = { 'validate.methods': 'schema' };
  expect(await sync({ set })).toMatchObject({ usedThread: true, posts: 2 });
  const held = await world.held('students');
  const names = Object.fromEntries(held.map((each) => [each.studentUniqueId, each.firstName]));
  expect(held).toHaveLength(41);
  expect(names).toMatchObject({ N0: 'Cy', N20: 'Bea', N38: 'Ada', '1.10': 'Ada', cased: 'Ada' });
});

onTwoCores.each([
  ['invalid', student('N1', { birthDate: 'never' })],
  ['broken', '{"studentUniqueId": "N1",'],
  ['keyless', { firstName: 'Ada' }],
])('a record that is %s is held back, and its row is not deleted', async (_, bad) => {
  const { world, write, sync } = await largeWorld();
  write('a.jsonl', students(40));
  await sync();
  write('a.jsonl', [student('N0', { firstName: 'Bea' }), ...students(38, 2), bad]);
  const { totals, posts } = await sync({ skipInvalid: true });
  expect(totals).toMatchObject({ succeeded: 1, skipped: 38, failed: 1 });
  expect(posts).toBe(1);
  expect(await world.studentIds()).toHaveLength(40);
});

onTwoCores('a command that validation stops sends nothing, and exits', async () => {
  const { world, write } = await largeWorld();
  write('a.jsonl', [...students(40), student('N40', { birthDate: 'never' })]);
  expect((await world.cli('sync')).code).toBe(1);
  expect(await world.studentIds()).toEqual([]);
});

test.each([
  ['throws', "throw new Error('no threads')"],
  ['exits', 'process.exit()'],
])('a second thread that %s as it starts is done without', async (_, code) => {
  const { world, write } = await largeWorld();
  write('a.jsonl', students(40));
  put(world.path('preload.cjs'), `if (!require('node:worker_threads').isMainThread) ${code};`);
  const env = { NODE_OPTIONS: `--require ${world.path('preload.cjs')}` };
  expect((await world.cli('sync', { env })).code).toBe(0);
  expect(await world.studentIds()).toHaveLength(40);
});

test('a file that is swapped for another only while it is opened is not believed', async () => {
  const { world, write, sync } = await largeWorld();
  write('a.jsonl', students(40));
  await sync();
  const file = world.path('data', 'students', 'a.jsonl');
  put(world.path('shorter'), readFileSync(file, 'utf8').replace(line(student('N7')), ''));
  // Validation opens the true file. Every later opening, on either thread, meets the shorter one.
  put(
    world.path('preload.cjs'),
    `const fs = require('node:fs');
    const { openSync } = fs;
    let isFirst = require('node:worker_threads').isMainThread;
    fs.openSync = (path, ...rest) => {
      if (path !== ${JSON.stringify(file)}) return openSync(path, ...rest);
      const opened = isFirst ? path : ${JSON.stringify(world.path('shorter'))};
      isFirst = false;
      return openSync(opened, ...rest);
    };
    require('node:module').syncBuiltinESMExports();`,
  );
  const env = { NODE_OPTIONS: `--require ${world.path('preload.cjs')}` };
  const { code, stderr } = await world.cli('sync --set validate.methods schema', { env });
  expect(await world.studentIds()).toHaveLength(40);
  expect(stderr).toContain('changed during the run');
  expect(code).toBe(2);
});
