import { once } from 'node:events';
import { readdirSync, rmSync, symlinkSync } from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import { createServer } from 'node:net';
import { gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test } from 'vitest';
import { put } from '../support/cli.js';
import { parquet, zip } from '../support/files.js';
import { copying, createProject } from '../support/project.js';

const reading = (source, files, config) =>
  createProject({ config, ...copying({ a: source }) }, files);
const ids = (project) => project.rows('a').map(({ id }) => id);
const csv = (id) => `id,name\n${id},Ana\n`;

describe('a wildcard', () => {
  test('reads all matches in name order, lines up their columns and names their files', async () => {
    const project = reading(
      { file: 'in [new]/*/s?.csv*' },
      {
        'in [new]/b/S1.CSV': 'Name,id,score\nCy,3,9\n4\n',
        'in [new]/a/s2.csv.gz': gzipSync('name;id\nBo;2\n'),
        'in [new]/a/s1.csv': csv(1),
        'in [new]/.old/s1.csv': csv(9),
        'in [new]/a/s10.csv': csv(9),
      },
    );
    const { found, flow } = await project.call();
    expect(project.rows('a')).toEqual([
      { id: '1', name: 'Ana', score: '' },
      { id: '2', name: 'Bo', score: '' },
      { id: '3', name: 'Cy', score: '9' },
      { id: '', name: '4', score: '' },
    ]);
    expect(found).toEqual([
      'header-spelling S1.CSV:1',
      'irregular-row S1.CSV:3',
      expect.stringMatching(/^uneven-files s1.csv/),
      expect.stringMatching(/^uneven-files s2.csv.gz/),
    ]);
    expect(flow[0].notes.map(({ rows }) => rows)).toEqual([1, 1, 2]);
  });

  const UNEVEN = { '1.csv': csv(1), '2.csv': 'id\n2\n' };
  test.each([
    [{ file: '*.tsv' }, UNEVEN, /no file matches .*\*\.tsv/],
    [{ file: '*.csv', columns: ['id', 'name'] }, UNEVEN, /2.csv lacks the columns name/],
    [{ file: '*.csv' }, { ...UNEVEN, '3.csv': 'school\nx\n' }, /3.csv has no column in common/],
    [{ file: '*.csv' }, { ...UNEVEN, '3.csv': '' }, /3.csv is empty/],
    [{ file: 'in', optional: true, columns: ['id'] }, { 'in/1.csv': csv(1) }, /in is a folder/],
  ])('%j is refused', async (source, files, message) => {
    await expect(reading(source, files).call()).rejects.toThrow(message);
  });

  test.each([{ optional_fields: ['name'] }, { columns: ['id'] }])(
    '%j accepts a gap',
    async (source) => {
      expect((await reading({ file: '*.csv', ...source }, UNEVEN).call()).found).toEqual([]);
    },
  );

  test('reports a file with no rows, and refuses a link to nothing', async () => {
    const project = reading({ file: '*.csv' }, { '1.csv': csv(1), '2.csv': 'id,name\n' });
    expect((await project.call()).findings).toMatchObject([{ message: /has no rows/ }]);
    symlinkSync('gone', project.path('3.csv'));
    await expect(project.call()).rejects.toThrow(/3.csv is listed, but cannot be opened/);
  });

  test('that is optional and has no match leaves a note, which keeps a sync from deleting', async () => {
    const project = reading({ file: 'in/*.csv', optional: true, columns: ['id'] });
    await project.call();
    expect(readdirSync(project.path('out'))).toEqual(['.a.jsonl.incomplete', 'a.jsonl']);
  });

  test('gives way to a file of that very name', async () => {
    const project = reading({ file: 'a[1].csv' }, { 'a[1].csv': csv(1), 'a1.csv': csv(2) });
    await project.call();
    expect(ids(project)).toEqual(['1']);
  });

  test('is up to date until a match changes, comes or goes', async () => {
    const project = reading({ file: 'in/*.csv' }, { 'in/1.csv': csv(1) }, { state_file: 'state' });
    await project.call();
    for (const [change, expected] of [
      [() => put(project.path('in/2.csv'), csv(2)), ['1', '2']],
      [() => put(project.path('in/2.csv'), csv(3)), ['1', '3']],
      [() => rmSync(project.path('in/1.csv')), ['3']],
    ]) {
      expect((await project.call()).upToDate).toBe(true);
      change();
      await project.call();
      expect(ids(project)).toEqual(expected);
    }
  });
});

describe('a ZIP archive', () => {
  const MEMBERS = {
    'fall/é.csv': `${csv(2)}3\n`,
    '../a.csv': csv(9),
    'a.csv': csv(1),
    '__MACOSX/fall/._é.csv': '\0',
    'readme.txt': 'Hello',
  };

  test.each([
    ['*.csv', ['1', '2', '3']],
    ['fall/*', ['2', '3']],
    [
      ['a.csv', '**/é.*'],
      ['1', '2', '3'],
    ],
  ])('gives the members %j', async (members, expected) => {
    const project = reading({ file: 'r.zip', members }, { 'r.zip': zip(MEMBERS) });
    const { findings } = await project.call();
    expect(ids(project)).toEqual(expected);
    expect(findings).toMatchObject([{ file: project.path('r.zip/fall/é.csv'), line: 3 }]);
  });

  test('needs no pattern if its files are of one kind, which may be any', async () => {
    const files = {
      '1.zip': zip({ 'a.parquet': parquet({ id: ['1'] }) }),
      '2.zip': zip({ 'b.csv': 'id\n2\n' }),
    };
    const project = reading({ file: '*.zip' }, files);
    await project.call();
    expect(ids(project)).toEqual(['1', '2']);
  });

  test('tells of a pattern without a match, and of what it leaves unread', async () => {
    const files = {
      '1.zip': zip({ 'a.csv': csv(1), 'b.zip': zip({ 'b.csv': csv(9) }) }),
      '2.zip': zip({ 'a.txt': csv(9) }),
    };
    const source = { file: '*.zip', members: ['a.csv', 'c.csv'], optional: true, columns: ['id'] };
    const { findings } = await reading(source, files).call();
    expect(findings.map(({ file, message }) => `${file.slice(-5)} ${message}`)).toEqual([
      expect.stringMatching(/^1.zip No member.*c.csv/),
      expect.stringMatching(/^1.zip An archive holds another.*b.zip/),
      expect.stringMatching(/^2.zip No member.*a.csv/),
      expect.stringMatching(/^2.zip No member.*c.csv/),
    ]);
  });

  const stored = zip({ 'a.csv': csv(1) }, { level: 0 });
  const changed = (at, byte, archive = stored) => Buffer.from(archive).fill(byte, at, at + 1);
  const large = zip({ 'a.csv': `id\n${'1\n'.repeat(1000)}` });
  const entryIn = (archive) => archive.indexOf('PK\x01\x02');
  test.each([
    ['several kinds', zip(MEMBERS), {}, /files of several kinds/],
    ['no match', zip(MEMBERS), { members: '*.tsv' }, /no member of .* matches \*.tsv/],
    ['too much', large, { max_unzipped_size: '1KB' }, /2,003 bytes .* limit is 1,024/],
    [
      'a false size',
      changed(entryIn(large) + 25, 0, large),
      { max_unzipped_size: '1KB' },
      /too many bytes/,
    ],
    ['a changed byte', changed(stored.indexOf('Ana'), 66), {}, /a.csv .* checksum is wrong/],
    ['a missing end', stored.subarray(0, -30), {}, /r.zip cannot be unpacked/],
    ['a password', changed(entryIn(large) + 8, 1, large), {}, /a.csv has a password/],
  ])('with %s is refused', async (_, archive, source, message) => {
    const project = reading({ file: 'r.zip', ...source }, { 'r.zip': archive });
    await expect(project.call()).rejects.toThrow(message);
  });
});

test('rename_cols refuses files whose columns stand in different orders', async () => {
  const source = { file: '?.csv', rename_cols: true, columns: ['id', 'first', 'last'] };
  const files = { '1.csv': 'id,ln,fn\n1,Ruiz,Bo\n', '2.csv': 'id,fn,ln\n2,Ann,Lee\n' };
  await expect(reading(source, files).call()).rejects.toThrow(/2.csv .* in another order/);
});

test.each(['t/*/*.parquet', 't.zip'])(
  'Parquet in %s keeps the columns of its folders',
  async (file) => {
    const parts = { 't/year=2025/a.parquet': parquet({ id: ['1'] }) };
    const project = reading({ file }, { ...parts, 't.zip': zip(parts) });
    await project.call();
    expect(project.rows('a')).toEqual([{ id: '1', year: '2025' }]);
  },
);

test('a folder of Parquet is one table, with columns from its folders', async () => {
  const part = (id) => parquet({ id: [id] });
  const project = createProject(
    {
      sources: { a: { file: 'scores', type: 'parquet' } },
      transformations: {
        a: {
          source: '$sources.a',
          operations: [{ operation: 'filter_rows', query: 'year > 2024', behavior: 'include' }],
        },
      },
      destinations: { a: { source: '$transformations.a', extension: 'jsonl' } },
    },
    {
      'scores/year=2025/school=007/part.10.parquet': part('b'),
      'scores/year=2025/school=007/part.9.parquet': part('a'),
      'scores/year=2025/school=007/.part.9.parquet.crc': 'x',
      'scores/year=2025/school=__HIVE_DEFAULT_PARTITION__/part.0.parquet': part('c'),
      'scores/year=2024/school=12/part.0.parquet': part('old'),
      'scores/_temporary/part.0.parquet': part('unfinished'),
      'scores/_SUCCESS': '',
    },
  );
  expect((await project.call()).found).toEqual([]);
  expect(project.rows('a').toSorted((a, b) => a.school.localeCompare(b.school))).toEqual([
    { id: 'c', year: '2025', school: '' },
    { id: 'a', year: '2025', school: '007' },
    { id: 'b', year: '2025', school: '007' },
  ]);
});

const HALF_GZIP = gzipSync('id\n1\n2\n3\n4\n', { level: 0 }).toString('latin1', 0, 20);

test.each([
  ['a length', 'Content-Length: 99\r\n\r\nid\n1\n', 1, /cannot download/],
  ['chunks', 'Transfer-Encoding: chunked\r\n\r\n5\r\nid\n1\n\r\n', 1, /cannot download/],
  [
    'gzip',
    `Content-Encoding: gzip\r\nContent-Length: 20\r\n\r\n${HALF_GZIP}`,
    1,
    /cannot download/,
  ],
  ['neither', '\r\nid\n1\n', 0, /states no length/],
])('an HTTP reply with %s does not end early in silence', async (_, reply, code, message) => {
  const server = createServer((socket) =>
    socket.once('data', () =>
      socket.end(`HTTP/1.1 200 OK\r\nConnection: close\r\n${reply}`, 'latin1'),
    ),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close());
  const file = `http://127.0.0.1:${server.address().port}/a.csv`;
  expect(await reading({ file, retries: 0 }).cli()).toMatchObject({
    code,
    stderr: expect.stringMatching(message),
  });
});

test('a download follows a redirect, without its login, and unpacks the reply', async () => {
  const logins = [];
  async function serving(answer) {
    const server = createHttpServer((request, response) => {
      logins.push(request.headers.authorization);
      answer(response);
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => server.close());
    return `127.0.0.1:${server.address().port}`;
  }
  const body = gzipSync(parquet({ id: ['1'] }));
  const last = await serving((reply) => reply.setHeader('content-encoding', 'gzip').end(body));
  const first = await serving((reply) =>
    reply.writeHead(302, { location: `http://${last}/x` }).end(),
  );
  const project = reading({ file: `http://me:pw@${first}/a.parquet` });
  await project.call();
  expect([ids(project), logins]).toEqual([['1'], ['Basic bWU6cHc=', undefined]]);
});
