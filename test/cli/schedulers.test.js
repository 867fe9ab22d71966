// The command lines, environments and reads of Runway's executor and of edu_edfi_airflow's operators.
import { existsSync } from 'node:fs';
import Database from 'better-sqlite3';
import { describe, expect, test } from 'vitest';
import { parseArguments } from '../../dist/cli/arguments.js';
import { ledgerCriteria } from '../../dist/cli/values.js';
import { put } from '../support/cli.js';
import { student, students } from '../support/records.js';
import { CLEAN, createWorld, readJsonl } from '../support/world.js';

/** Laid out as the public bundles are. */
const BUNDLE = {
  'lightbeam.yaml': `
state_dir: \${STATE_DIR}
data_dir: \${DATA_DIR}
edfi_api:
  base_url: \${EDFI_API_BASE_URL}
  version: 3
  mode: district_specific
  year: \${API_YEAR}
  client_id: \${EDFI_API_CLIENT_ID}
  client_secret: \${EDFI_API_CLIENT_SECRET}
connection: { num_retries: 1, backoff_factor: 0.1 }
`,
  'earthmover.yaml': `
version: 2
config:
  output_dir: \${OUTPUT_DIR}
  state_file: \${STATE_FILE}
sources:
  input: { file: "\${INPUT_FILE}", header_rows: 1 }
destinations:
  students: { source: $sources.input, template: ./student.jsont, extension: jsonl, linearize: true }
`,
  'student.jsont': JSON.stringify({
    ...student(0),
    studentUniqueId: '{{id}}',
    firstName: '{{name}}',
  }),
};

async function withBundle(options) {
  const world = await createWorld(options);
  for (const [name, text] of Object.entries(BUNDLE)) put(world.path('bundle', name), text);
  const env = {
    DATA_DIR: world.path('output'),
    OUTPUT_DIR: world.path('output'),
    INPUT_FILE: world.path('input.csv'),
    API_YEAR: '2026',
    EDFI_API_BASE_URL: world.gateway.url,
    EDFI_API_CLIENT_ID: world.sandbox.clientId,
    EDFI_API_CLIENT_SECRET: world.sandbox.clientSecret,
  };
  const runner = (bin) => (args, more) => world.cli(args, { bin, env: { ...env, ...more } });
  return { world, lightbeam: runner('lightbeam'), earthmover: runner('earthmover') };
}

describe('Runway', () => {
  const SEND = '-c bundle/lightbeam.yaml send --results-file lb-send-results.json';

  test('fetches, transforms and sends with no STATE_DIR', async () => {
    const { world, lightbeam, earthmover } = await withBundle({ data: CLEAN });
    await world.call('send');
    const fetched = await lightbeam(
      '-c bundle/lightbeam.yaml fetch -s students -k studentUniqueId',
    );
    expect(fetched).toMatchObject({ code: 0, stderr: expect.stringContaining('${STATE_DIR}') });
    expect(readJsonl(world.path('output/students.jsonl'))).not.toEqual([]);

    put(world.path('input.csv'), Buffer.from('id,name\nR1,Zo\xeb\nR2,A\x81\n', 'latin1'));
    for (const action of ['deps', 'compile']) {
      expect((await earthmover(`-c bundle/earthmover.yaml ${action}`)).code).toBe(0);
    }
    const run = '-c bundle/earthmover.yaml run --results-file em.json';
    expect((await earthmover(run)).stderr).toContain("codec can't decode");
    expect((await earthmover(`${run} --set sources.input.encoding iso-8859-1`)).code).toBe(0);
    expect(world.json('em.json').row_counts['$destinations.students']).toBe(2);

    expect((await lightbeam(SEND)).code).toBe(0);
    expect(world.json('lb-send-results.json').resources).toMatchObject({
      students: { records_processed: 2, records_skipped: 0, records_failed: 0 },
    });
    expect((await world.held('students')).map(({ firstName }) => firstName)).toContain('Zoë');
    expect((await lightbeam('-c bundle/lightbeam.yaml sync --yes')).code).toBe(2);
  });

  test('reads of every record that an outage kept from going, with its line', async () => {
    const { world, lightbeam } = await withBundle();
    world.write('students', students(100));
    world.gateway.intercept = ({ endpoint }) =>
      endpoint && world.requests('POST').length > 10 ? { status: 503 } : undefined;
    expect((await lightbeam(SEND, { DATA_DIR: 'data' })).code).toBe(3);

    const counts = world.json('lb-send-results.json').resources.students;
    expect(counts).toMatchObject({ records_processed: 100, records_failed: 90 });
    const failed = counts.failures.flatMap(({ line_numbers }) => line_numbers);
    const ids = [...(await world.studentIds()), ...failed.map((line) => `N${line - 1}`)];
    expect(ids.sort()).toEqual(
      students(100)
        .map((each) => each.studentUniqueId)
        .sort(),
    );
  });
});

test.each([
  ['signing in', {}, ({ path }) => path.endsWith('/token')],
  ['validating', { validate: true }, ({ path }) => path.endsWith('/token')],
])('an outage while %s fails what had to go, and no more', async (_, options, isDown) => {
  const world = await createWorld();
  world.write('students', students(2));
  await world.call('send');
  world.write('students', students(5));
  world.gateway.intercept = (request) => (isDown(request) ? { status: 503 } : undefined);
  const rejects = world.path('rejects');
  const { partial } = await world.call('send', { ...options, rejects }).catch((error) => error);
  expect(partial.totals).toMatchObject({ skipped: 2, failed: 3, unfinished: 0 });
  expect(readJsonl(`${rejects}/students.jsonl`)).toEqual(students(5).slice(2));
});

describe('Airflow', () => {
  test('runs both operators, and can paste their results into SQL', async () => {
    const { world, lightbeam, earthmover } = await withBundle();
    const env = { STATE_FILE: world.path('efs/earthmover.csv'), STATE_DIR: world.path('efs/lb') };
    put(world.path('input.csv'), 'id,name\nA1,Ada\nA2,Eva\n');
    const transform = `run --config-file bundle/earthmover.yaml --selector students --params {"A":"1"} --results-file r/em.json --show-stacktrace`;
    expect((await earthmover(transform, env)).code).toBe(0);
    expect((await earthmover(transform, env)).code).toBe(99);

    world.gateway.intercept = ({ body }) =>
      body.includes('A2') ? { status: 400, body: { message: 'No $$$ here.' } } : undefined;
    const send = `validate+send --config-file bundle/lightbeam.yaml --selector students --results-file r/lb.json --resend-status-codes 409,500 --wipe --older-than 20250101T000000`;
    expect((await lightbeam(send, env)).code).toBe(1);
    expect(await world.studentIds()).toEqual(['A1']);
    expect(world.text('r/lb.json')).not.toContain('$$');
    expect(world.json('r/lb.json').resources.students.failures[0].message).toContain('No $$$ here');
  });

  test.each([
    ['20250102', new Date(2025, 0, 2)],
    ['20250102T030405', new Date(2025, 0, 2, 3, 4, 5)],
    ['20250102030405', new Date(2025, 0, 2, 3, 4, 5)],
    ['20250102T030405+0100', new Date('2025-01-02T02:04:05Z')],
    ['20250102T0304Z', new Date('2025-01-02T03:04:00Z')],
    ['2025-01-02T03:04:05.678901+00:00', new Date('2025-01-02T03:04:05.678Z')],
    ['2025-01-02 03:04:05-05:00', new Date('2025-01-02T08:04:05Z')],
  ])('may write a time as %s', (text, time) => {
    expect(ledgerCriteria(parseArguments(['send', '-o', text])).olderThan).toEqual(time);
  });

  test.each(['20250230T000000', '20250101T250000'])('may not write %s', (text) => {
    expect(() => ledgerCriteria(parseArguments(['send', '-o', text]))).toThrow(text);
  });
});

describe('a ledger on network storage', () => {
  function journalOf(world) {
    const db = new Database(world.path('state/ledger.sqlite'));
    const mode = db.pragma('journal_mode', { simple: true });
    db.close();
    return mode;
  }

  async function loaded() {
    const world = await createWorld();
    world.write('students', students(2));
    await world.call('send');
    expect(journalOf(world)).toBe('wal');
    return world;
  }

  test('leaves WAL mode when told, stays so, and keeps its entries', async () => {
    const world = await loaded();
    await world.call('send', { set: { state_storage: 'network' } });
    expect((await world.call('send')).totals.skipped).toBe(2);
    expect(journalOf(world)).toBe('delete');
    expect(existsSync(world.path('state/ledger.sqlite-shm'))).toBe(false);
    await world.call('send', { set: { state_storage: 'local' } });
    expect(journalOf(world)).toBe('wal');
  });

  test.runIf(process.platform === 'linux')('is recognised on NFS', async () => {
    const world = await loaded();
    const pretend = `const fs = require('node:fs');
      fs.statfsSync = () => ({ type: 0x6969n });
      require('node:module').syncBuiltinESMExports();`;
    put(world.path('nfs.cjs'), pretend);
    expect((await world.cli('send', { nodeFlags: ['--require', './nfs.cjs'] })).code).toBe(99);
    expect(journalOf(world)).toBe('delete');
  });
});
