import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { expect, onTestFinished, test } from 'vitest';
import { put, scratch } from '../support/cli.js';
import { copying, createProject } from '../support/project.js';
import { NO_AWS_LOGIN, newKey, PASSWORD, startFtp, startS3, startSftp } from './servers.js';

const FILES = { 'a.csv': 'id\n007\n' };

/** The rows of the source, or what the command says if it fails. */
async function read(source, env) {
  const project = createProject(copying({ a: source }));
  const { code, stdout, stderr } = await project.cli('', { env: { HOME: project.dir, ...env } });
  expect(stdout + stderr).not.toMatch(/Zq|w0rd|PRIVATE/);
  return code === 0 ? project.rows('a') : stderr;
}
const ROWS = [{ id: '007' }];

test('an SSH server gets no login until its key is the known one', async () => {
  const server = await startSftp(FILES);
  const [own, home] = [server.hostKeys[0], scratch()];
  const other = newKey(join(home, 'other'));
  const { file } = server.source('a.csv');
  const knowing = (lines) => {
    put(join(home, '.ssh/known_hosts'), lines);
    return read({ file }, { HOME: home });
  };
  const host = `[127.0.0.1]:${server.port}`;
  expect(await read({ file })).toContain(`whether its key is ${own.fingerprint}`);
  expect(await read({ file, host_key: other.fingerprint })).toContain('not the one expected');
  expect(await knowing(`${host} ${other.line}\n`)).toContain('not the one expected');
  expect(await knowing(`127.0.0.1 ${own.line}\n`)).toContain('is not known');
  expect(await knowing(`${host} ${own.line}\n@revoked * ${own.line}\n`)).toContain('not the one');
  expect(server.log()).not.toContain('vendor');

  for (const { line, fingerprint } of server.hostKeys) {
    expect(await read({ file, host_key: [other.fingerprint, fingerprint] })).toEqual(ROWS);
    expect(await read({ file, host_key: line })).toEqual(ROWS);
    expect(await knowing(`# mine\nelsewhere,${host} ${line}\n`)).toEqual(ROWS);
  }
  const knownHosts = join(home, '.ssh/known_hosts');
  execFileSync('ssh-keygen', ['-H', '-f', knownHosts], { stdio: 'ignore' });
  expect(await read({ file, known_hosts: knownHosts })).toEqual(ROWS);
});

test('SFTP logs in with a password or a key, and tries a wrong one once', async () => {
  const server = await startSftp(FILES);
  const file = `sftp://vendor@127.0.0.1:${server.port}${server.home}/a.csv`;
  const withLogin = (login, env) =>
    read({ file, host_key: server.hostKeys[0].fingerprint, ...login }, env);
  const [key, passphrase] = [readFileSync(server.userKey.file, 'utf8'), PASSWORD];
  expect(await withLogin({ password: PASSWORD })).toEqual(ROWS);
  expect(await withLogin({ private_key: server.userKey.file, passphrase })).toEqual(ROWS);
  expect(await withLogin({ private_key: key.replaceAll('\n', ' '), passphrase })).toEqual(ROWS);
  const HOME = scratch({ '.ssh/id_ed25519': key });
  expect(await withLogin({ passphrase }, { HOME })).toEqual(ROWS);

  expect(await withLogin({ private_key: key })).toContain('Set passphrase');
  expect(await withLogin({})).toContain('no password or key');
  expect(await withLogin({ password: `\${SFTP_PASSWORD}` })).toContain('SFTP_PASSWORD is not set');
  expect(await withLogin({ password: 'Zq-wrong' })).toContain('refused the login');
  expect(server.log().match(/Failed password/g)).toHaveLength(1);
});

test("FTP takes earthmover's connection, and refuses a wrong login or certificate", async () => {
  const [plain, secure] = [
    await startFtp({ 'a.dat': FILES['a.csv'] }),
    await startFtp(FILES, 'explicit'),
  ];
  const escaped = `ftp://ftp:${encodeURIComponent(PASSWORD)}@127.0.0.1:${plain.port}`;
  expect(await read({ connection: `${escaped}/a.dat` })).toEqual(ROWS);
  expect(await read({ connection: `${escaped}/${plain.home}/a.dat` })).toEqual(ROWS);
  expect(await read({ connection: `${escaped}/a.dat`, password: 'Zq' })).toMatch(/530.*password/s);
  expect(await read({ connection: `${escaped.replace('ftp:', 'ftps:')}/a.dat` })).toContain('TLS');

  const { file } = secure.source('a.csv');
  expect(await read({ file })).toMatch(/no secure connection.*ca_file/s);
  expect(await read({ file: file.replace('ftps:', 'ftp:') })).toContain('write ftps://');
});

async function listening(onConnection) {
  const server = createServer((socket) => onConnection(socket.on('error', () => {})));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close());
  return server.address().port;
}

test.each([
  ['asked for it', '213 7'],
  ['it lists it', '502 Unknown'],
])('an FTP file must have the size that the server gives when %s', async (_, SIZE) => {
  const contents = ['id\n1\n', '-rw-r--r-- 1 ftp ftp 7 Jan 01 2025 a.csv\r\n'];
  const dataPort = await listening((socket) => socket.end(contents.shift()));
  const replies = {
    PWD: '257 "/"',
    SIZE,
    EPSV: `229 (|||${dataPort}|)`,
    RETR: '150 Sending\r\n226 Complete',
    LIST: '150 Sending\r\n226 Complete',
  };
  const port = await listening((socket) => {
    socket.write('220 Ready\r\n');
    createInterface(socket)
      .on('line', (line) => socket.write(`${replies[line.split(' ')[0]] ?? '200 OK'}\r\n`))
      .on('error', () => {});
  });
  expect(await read({ file: `ftp://127.0.0.1:${port}/a.csv`, retries: 0 })).toContain(
    '5 bytes arrived, and the server stated 7',
  );
});

test.each([
  ['200 OK', '5 bytes arrived, and the server stated 7'],
  ['206 Partial Content\r\nContent-Length: 5', 'only part of the file'],
])('part of an S3 object is an error (%#)', async (head, message) => {
  const port = await listening((socket) =>
    socket.once('data', (request) =>
      socket.end(
        String(request).startsWith('HEAD')
          ? 'HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: 7\r\n\r\n'
          : `HTTP/1.1 ${head}\r\nConnection: close\r\n\r\nid\n1\n`,
      ),
    ),
  );
  const source = { file: 's3://b/a.csv', endpoint: `http://127.0.0.1:${port}`, anonymous: true };
  expect(await read({ ...source, retries: 0 }, NO_AWS_LOGIN)).toContain(message);
});

test('S3 takes its login from the environment or a profile, or needs none', async () => {
  const server = await startS3(FILES);
  const source = server.source('a.csv');
  const HOME = scratch({
    '.aws/credentials': `[vendor]\naws_access_key_id=vendor\naws_secret_access_key=${PASSWORD}\n`,
  });
  const byEnvironment = { ...server.env, AWS_ENDPOINT_URL: source.endpoint };
  expect(await read({ file: source.file }, byEnvironment)).toEqual(ROWS);
  expect(await read({ ...source, profile: 'vendor' }, { ...NO_AWS_LOGIN, HOME })).toEqual(ROWS);

  expect(await read(source, NO_AWS_LOGIN)).toContain('no AWS credentials were found');
  const wrong = { ...server.env, AWS_SECRET_ACCESS_KEY: 'Zq' };
  expect(await read(source, wrong)).toContain('403 SignatureDoesNotMatch');
  const stranger = { ...server.env, AWS_ACCESS_KEY_ID: 'Zq' };
  expect(await read(source, stranger)).toContain('403 InvalidAccessKeyId');
  const elsewhere = { ...source, file: 's3://other/a.csv', optional: true, columns: ['id'] };
  expect(await read(elsewhere, server.env)).toContain('404 NoSuchBucket');

  const anonymous = { ...source, anonymous: true };
  const optional = { ...anonymous, optional: true, columns: ['id'] };
  expect(await read(optional, NO_AWS_LOGIN)).toContain('403 AccessDenied');
  await server.makePublic();
  expect(await read(anonymous, NO_AWS_LOGIN)).toEqual(ROWS);
});

test('S3 lists more files than fit on a page', async () => {
  const files = Array.from({ length: 1005 }, (_, id) => [`${1e4 + id}.csv`, `id\n${id}\n`]);
  const server = await startS3(Object.fromEntries(files));
  const rows = await read(server.source('*.csv'), server.env);
  expect(rows).toEqual(files.map((_, id) => ({ id: `${id}` })));
});
