import { readdirSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { parquet, zip } from '../support/files.js';
import { copying, createProject } from '../support/project.js';
import { lock, startFtp, startRelay, startS3, startSftp } from './servers.js';

const FILES = {
  'in/b.CSV': 'name,id\nCy,3\n',
  'in/a é+1.csv': 'id,name\n1,Ana\n2\n',
  'in/readme.txt': 'Not data',
  'in/deep/c.csv': 'id,name\n4,Di\n',
  'results.zip': zip({ 'x/2.csv': 'id\n6\n', 'x/1.csv': 'id\n5\n', 'notes.pdf': '%PDF' }),
  'scores.parquet/year=2025/part.0.parquet': parquet({ id: ['7'] }),
  'scores.parquet/_SUCCESS': '',
};
const LONG = `id,name\n${Array.from({ length: 60_000 }, (_, id) => `${id},Ana\n`).join('')}`;
const ids = (project, name = 'a') => project.rows(name).map(({ id }) => Number(id));

const PLACES = {
  sftp: startSftp,
  ftp: (files) => startFtp(files),
  ftps: (files) => startFtp(files, 'explicit'),
  'implicit ftps': (files) => startFtp(files, 'implicit'),
  s3: startS3,
};

describe.each(Object.keys(PLACES))('%s', (kind) => {
  test('gives files, wildcards, archives and folders, and keeps no credential', async () => {
    const server = await PLACES[kind]({ ...FILES, 'long.csv': LONG });
    const project = createProject({
      config: { state_file: 'state.csv', tmp_dir: 'tmp' },
      ...copying({
        one: server.source('long.csv'),
        many: server.source('in/*.csv'),
        deep: server.source('**/?.csv'),
        zipped: { ...server.source('*.zip'), members: '*.csv' },
        folder: server.source('scores.parquet'),
        absent: { ...server.source('in/none.csv'), optional: true, columns: ['id'] },
        unmatched: { ...server.source('none/*.csv'), optional: true, columns: ['id'] },
      }),
    });
    const run = await project.cli('-r results.json --report report.html', server);
    expect(run).toMatchObject({ code: 0, stderr: expect.not.stringMatching(/warning/i) });
    expect(ids(project, 'one')).toHaveLength(60_000);
    expect(project.rows('many')).toEqual([
      { id: '1', name: 'Ana' },
      { id: '2', name: '' },
      { id: '3', name: 'Cy' },
    ]);
    expect(run.stdout).toContain(`${server.origin}/in/a é+1.csv:3`);
    expect([ids(project, 'deep'), ids(project, 'zipped')]).toEqual([
      [3, 4],
      [5, 6],
    ]);
    expect(project.rows('folder')).toEqual([{ id: '7', year: '2025' }]);
    expect([...project.rows('absent'), ...project.rows('unmatched')]).toEqual([]);
    expect(readdirSync(project.path('tmp'))).toEqual([]);

    await project.cli('compile', server);
    const kept = ['results.json', 'report.html', 'state.csv', 'earthmover_compiled.yaml'];
    expect(run.stdout + run.stderr + kept.map(project.text).join()).not.toMatch(/Zq|w0rd/);
  });

  test('names what is not there', async () => {
    const server = await PLACES[kind](FILES);
    for (const [file, message] of [
      ['in/none.csv', `${server.origin}/in/none.csv: there is no such file`],
      ['in/*.tsv', `no file matches ${server.origin}/in/*.tsv`],
      ['in/', 'is a folder'],
    ]) {
      const run = await createProject(copying({ a: server.source(file) })).cli('', server);
      expect(run.code).not.toBe(0);
      expect(run.stderr).toContain(message);
      expect(run.stderr).not.toMatch(/Zq|w0rd/);
    }
  });
});

test.each(['sftp', 'ftp'])('on %s, what may not be read never passes for absent', async (kind) => {
  const server = await PLACES[kind](FILES);
  lock(server, 'in/b.CSV');
  lock(server, 'in/deep');
  for (const file of ['in/b.CSV', 'in/*.csv', 'in/*/*.csv', 'in/deep/c.csv']) {
    const source = { ...server.source(file), optional: true, columns: ['id'] };
    const run = await createProject(copying({ a: source })).cli();
    expect(run.stderr, file).toMatch(/denied|550|cannot be opened/);
    expect(run.code).toBe(1);
  }
  lock(server, 'in/deep', 0o111);
  const unlisted = await createProject(copying({ a: server.source('in/**/c.csv') })).cli();
  expect(unlisted.stderr).toContain('permission is denied');
  lock(server, 'in/deep', 0o755);
});

describe.each(['sftp', 's3'])('a broken transfer from %s', (kind) => {
  async function through(fault, settings) {
    const server = await PLACES[kind]({ 'long.csv': LONG });
    const relay = await startRelay(server.port, { bytes: 300_000, ...fault });
    const source = { ...server.source('long.csv', relay.port), ...settings };
    const project = createProject(copying({ a: source }));
    return { project, relay, running: project.cli('', server) };
  }

  test('starts again', async () => {
    const { project, running } = await through({ times: 2 });
    expect((await running).code).toBe(0);
    expect(ids(project)).toHaveLength(60_000);
  });

  test.each([
    [{}, /cannot download/],
    [{ isSilent: true }, /no answer for 3 s|timed out/],
  ])('is an error in the end (%j)', async (fault, message) => {
    const { project, running } = await through(fault, { retries: 0, timeout: 3 });
    expect(await running).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
    expect(project.has('out/a.jsonl')).toBe(false);
  });

  test('ends on a signal', async () => {
    const { relay, running } = await through({ isSilent: true }, { timeout: 600 });
    await vi.waitFor(() => expect(relay.connections()).toBe(1), { timeout: 30_000 });
    running.child.kill('SIGTERM');
    expect((await running).code).toBe(143);
  });
});
