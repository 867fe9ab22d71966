import {
  closeSync,
  existsSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeSync,
} from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { put } from '../support/cli.js';
import { ENCODINGS, LAYOUTS } from '../support/forms.js';
import { brief, student, students } from '../support/records.js';
import { createWorld, jsonl } from '../support/world.js';

test('a file saved again in any other form is not sent again', async () => {
  const world = await createWorld();
  const records = [student(1, { firstName: 'Zoë' }), student(2)];
  world.write('students', records);
  await world.call('send');
  const reordered = records.map((record) => Object.fromEntries(Object.entries(record).reverse()));
  const names = ['Students.JSONL', 'STUDENTS.ndjson', 'students.json.gz', 'Students/a b.Json'];
  const layouts = Object.values(LAYOUTS);
  for (const [index, encode] of Object.values(ENCODINGS).entries()) {
    rmSync(world.path('data'), { recursive: true });
    const name = names[index % names.length];
    const bytes = encode(layouts[index](reordered).replaceAll('\n', '\r\n'));
    put(world.path('data', name), name.endsWith('.gz') ? gzipSync(bytes) : bytes);
    expect((await world.call('send')).totals).toMatchObject({
      skipped: 2,
      succeeded: 0,
      failed: 0,
    });
  }
});

test('Windows-1252 arrives as the right letters, with a warning', async () => {
  const world = await createWorld();
  put(
    world.path('my data/students.jsonl'),
    ENCODINGS['Windows-1252'](jsonl([student(1, { lastSurname: 'O’Núñez' })])),
  );
  const { stderr } = await world.cli(['validate+send', '--set', 'data_dir', '~/my data/'], {
    env: { HOME: world.dir },
  });
  expect(stderr.match(/read as windows-1252/g)).toHaveLength(1);
  expect(await world.held('students')).toMatchObject([{ lastSurname: 'O’Núñez' }]);
});

test('a name that matches no endpoint gets the nearest, and other files no word', async () => {
  const world = await createWorld();
  for (const name of [
    'students.jsonl',
    'studentSchoolAssociation.jsonl',
    '.hidden.jsonl',
    'package.json',
  ])
    world.write(name, []);
  await world.cli('validate --results-file data/last-night.json');
  expect((await world.call('validate')).findings).toMatchObject([
    {
      rule: 'unread-file',
      file: world.path('data/studentSchoolAssociation.jsonl'),
      hint: 'Did you mean studentSchoolAssociations.jsonl?',
    },
  ]);
});

test('an unreadable file fails, and the others go on', async () => {
  const world = await createWorld();
  world.write('students', students(1));
  symlinkSync('nowhere', world.path('data/schools.jsonl'));
  expect(brief(await world.call('send'))).toEqual(['1 error unreadable-file']);
  expect(await world.studentIds()).toHaveLength(1);
});

test.each([
  ['data', 'has no data files'],
  ['nowhere', 'does not exist'],
])('the data folder %s exits 2', async (folder, cause) => {
  const { code, stderr } = await (await createWorld()).cli(`send --set data_dir ${folder}`);
  expect([code, stderr]).toEqual([2, expect.stringContaining(cause)]);
});

describe('trouble with the disk is named', () => {
  test('a damaged ledger is left as it is', async () => {
    const world = await createWorld();
    world.write('students', students(1));
    await world.call('send');
    const damaged = readFileSync(world.path('state/ledger.sqlite')).fill(7, 200);
    for (const bytes of [
      damaged,
      Buffer.from('not a database, though long enough to be taken for one'),
    ]) {
      put(world.path('state/ledger.sqlite'), bytes);
      await expect(world.call('send')).rejects.toMatchObject({
        message: expect.stringContaining('it is damaged'),
        hint: expect.stringContaining('move it away'),
      });
      expect(readFileSync(world.path('state/ledger.sqlite')).equals(bytes)).toBe(true);
    }
  });

  test.each(['--results-file file/r.json', '--set state_dir file/state'])(
    '%s stops the run before it sends',
    async (flags) => {
      const world = await createWorld();
      world.write('students', students(1));
      put(world.path('file'), '');
      const { code, stderr } = await world.cli(`send ${flags}`);
      expect([code, stderr]).toEqual([2, expect.stringMatching(/error: Cannot write .*file/)]);
      expect(world.requests('POST')).toEqual([]);
    },
  );

  test.runIf(existsSync('/dev/full'))('a full disk', async () => {
    const world = await createWorld();
    world.write('students', students(1));
    expect((await world.cli('validate --results-file /dev/full')).stderr).toContain(
      'the disk is full',
    );
  });
});

describe('the absurd', () => {
  test('a 300 MB line and 200,000 brackets are refused under a 256 MB heap', async () => {
    const world = await createWorld();
    // The file is sparse, so the line takes no room on the disk.
    const file = openSync(world.path('data/students.jsonl'), 'w');
    writeSync(file, `${jsonl([student(1)])}{"firstName":"${'x'.repeat(20 * 1024 ** 2)}`);
    writeSync(file, jsonl(['"}', `{"a":${'['.repeat(200_000)}`, student(2)]), 300 * 1024 ** 2);
    closeSync(file);
    const { code } = await world.cli('send --results-file r.json', {
      nodeFlags: ['--max-old-space-size=256'],
    });
    expect(code).toBe(1);
    expect(world.json('r.json').resources.students.failures).toMatchObject([
      { rule: 'record-limit', line_numbers: [2] },
      { rule: 'record-limit', line_numbers: [3] },
    ]);
    expect(await world.studentIds()).toEqual(['1', '2']);
  });

  test.each([{}, { 'content-encoding': 'gzip' }])(
    'a reply past the limit is refused (%j)',
    async (headers) => {
      const world = await createWorld({ settings: { limits: { reply_size: '1MB' } } });
      await world.insert('staffs', [{ staffUniqueId: '1', firstName: 'A', lastSurname: 'B' }]);
      const huge = `[${' '.repeat(2e6)}]`;
      const body = headers['content-encoding'] ? gzipSync(huge) : huge;
      world.gateway.intercept = ({ endpoint }) =>
        endpoint === 'students' ? { headers, body } : undefined;
      const { findings, totals } = await world.call('fetchRecords', {
        select: ['students', 'staffs'],
      });
      expect(findings).toMatchObject([
        { endpoint: 'students', message: expect.stringContaining('limits.reply_size') },
      ]);
      expect(totals.succeeded).toBe(1);
    },
  );

  test('control characters in data never reach the terminal', async () => {
    const world = await createWorld();
    const nasty = '\x1b[2J\x07\x9b\u202e';
    world.write('students', [student(1, { [nasty]: 1, birthDate: nasty })]);
    world.write(`${nasty}.jsonl`, []);
    const { stdout, stderr } = await world.cli('validate');
    expect(stdout).toContain('\\u001b[2J');
    expect((stdout + stderr).replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
  });

  test('an endpoint name from the server cannot leave the output folder', async () => {
    const world = await createWorld();
    world.gateway.intercept = async ({ path, endpoint }, pass) => {
      if (endpoint || path.includes('escaped')) return { body: [{ id: '1' }] };
      const answer = await pass();
      return {
        ...answer,
        body: answer.body
          .replaceAll('/ed-fi/staffs', '/ed-fi/../escaped')
          .replaceAll('/ed-fi/contacts', '/ed-fi/..\\\\escaped'),
      };
    };
    await world.call('fetchRecords');
    expect(
      readdirSync(world.dir, { recursive: true }).filter((name) => name.includes('escaped')),
    ).toEqual([]);
    expect(readdirSync(world.path('data'))).toContain('students.jsonl');
  });
});
