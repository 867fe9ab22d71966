import { parse } from 'csv-parse/sync';
import { SaxesParser } from 'saxes';
import { expect, test } from 'vitest';
import { descriptor, enrollment, student } from '../support/records.js';
import { CLEAN, createWorld } from '../support/world.js';

const NASTY = '=1+1 </script><b>"`x`"&]]>\x07';
const ALL = '--report r.xml --report r.md --report r.csv --report r.html --results-file r.json';

async function faultyWorld() {
  const world = await createWorld({
    sandbox: { seed: CLEAN },
    settings: { validate: { methods: '*' } },
  });
  world.write('students', [
    student(1),
    student(2, { birthDate: NASTY }),
    student(3, { '=cmd': 1 }),
  ]);
  return world;
}

test("each format holds the findings, and users' text stays text", async () => {
  const world = await faultyWorld();
  const { stdout } = await world.cli(`validate ${ALL} --format json`);
  expect(
    stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toMatchObject([
    { rule: 'invalid-date', line: 2, path: '$.birthDate', value: JSON.stringify(NASTY) },
    { rule: 'unknown-property', severity: 'warning' },
  ]);

  const rows = parse(world.text('r.csv'), { bom: true, columns: true });
  expect(rows.map(({ line }) => line)).toEqual(['2', '3']);
  expect(rows.flatMap(Object.values).filter((cell) => /^"?[=+@-]/.test(cell))).toEqual([]);

  const tags = [];
  const xml = new SaxesParser();
  xml.on('opentag', (tag) => tags.push(tag));
  xml.write(world.text('r.xml')).close();
  expect(tags[0].attributes).toMatchObject({ tests: '3', failures: '1' });
  expect(tags.map(({ name }) => name)).not.toContain('b');

  expect(world.text('r.md')).toMatch(/- `` .*students.jsonl:2: birthDate is not a date.* ``\n/);
  expect(world.text('r.html')).not.toContain('</script><b>');
});

test('--format github annotates the line', async () => {
  const { stdout } = await (await faultyWorld()).cli('validate --format github');
  expect(stdout).toMatch(
    /^::error file=data\/students.jsonl,line=2,title=invalid-date::birthDate .*%0AWrite it as/,
  );
});

test('a run that cannot start still leaves failing reports', async () => {
  const world = await createWorld();
  expect((await world.cli(`send ${ALL}`)).code).toBe(2);
  expect(world.text('r.xml')).toContain('errors="1"');
  expect(world.text('r.html')).toContain('has no data files');
});

test.each([
  'validate',
  'send',
  'send --dry-run',
  'diff',
  'delete --yes',
  'truncate -s students --yes',
])('--redact keeps values out of %s', async (command) => {
  const world = await faultyWorld();
  const secret = student('SECRET1', {
    birthDate: 'SECRET2',
    birthSexDescriptor: descriptor('Sex', 'MaleSECRET'),
  });
  world.write('students', [
    secret,
    secret,
    student('S1001', { firstName: 'SECRET3' }),
    '{"SECRET4',
  ]);
  world.write('studentSchoolAssociations', [enrollment('SECRET5')]);
  const { stdout, stderr } = await world.cli(
    `${command} ${ALL} --redact --format github --set log_level DEBUG`,
  );
  const everything = [
    stdout,
    stderr,
    ...['xml', 'md', 'csv', 'html', 'json'].map((type) => world.text(`r.${type}`)),
  ].join();
  expect(stdout).toContain('::error');
  expect(everything).not.toMatch(/SECRET|S10\d\d|Amara|#Male/);
});
