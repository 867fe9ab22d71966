import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, chownSync, mkdirSync, readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import {
  CreateBucketCommand,
  PutBucketPolicyCommand,
  PutObjectCommand,
  S3Client,
} from '@aws-sdk/client-s3';
import { onTestFinished, vi } from 'vitest';
import { tls } from '../support/certificate.js';
import { put } from '../support/cli.js';
import { freePort, openFolder, serve } from '../support/daemons.js';

/** It holds what a URL gives a meaning to. */
export const PASSWORD = 'Zq#x?p@ss:w0rd';

/** Root could read any file, so the servers' user is then nobody. */
const isRoot = process.getuid() === 0;
const owner = isRoot
  ? { uid: 65_534, gid: 65_534 }
  : { uid: process.getuid(), gid: process.getgid() };

function folderWith(files) {
  const folder = openFolder();
  mkdirSync(join(folder, 'home'));
  for (const [name, content] of Object.entries(files)) put(join(folder, 'home', name), content);
  return { path: (name) => join(folder, name), home: join(folder, 'home') };
}

export function newKey(file, type = 'ed25519', passphrase = '') {
  execFileSync('ssh-keygen', ['-q', '-t', type, '-N', passphrase, '-f', file]);
  const fingerprint = execFileSync('ssh-keygen', ['-lf', `${file}.pub`], { encoding: 'utf8' });
  const line = readFileSync(`${file}.pub`, 'utf8').trim();
  return { file, line, fingerprint: fingerprint.split(' ')[1] };
}

/** OpenSSH. nss_wrapper gives it a user of its own, so that the machine's accounts stay as they are. */
export async function startSftp(files) {
  const [{ path, home }, port] = [folderWith(files), await freePort()];
  const hostKeys = ['ed25519', 'rsa'].map((type) => newKey(path(type), type));
  const userKey = newKey(path('user'), 'ed25519', PASSWORD);
  const hash = execFileSync('openssl', ['passwd', '-6', PASSWORD], { encoding: 'utf8' }).trim();
  put(
    path('passwd'),
    `vendor:${hash}:${owner.uid}:${owner.gid}::${home}:/bin/sh\nsshd:*:${owner.uid}:${owner.gid}::/:/bin/false\n`,
  );
  put(path('group'), `vendor:*:${owner.gid}:\n`);
  put(
    path('sshd_config'),
    `ListenAddress 127.0.0.1:${port}
    ${hostKeys.map(({ file }) => `HostKey ${file}`).join('\n')}
    AuthorizedKeysFile ${userKey.file}.pub
    StrictModes no
    PidFile none
    Subsystem sftp internal-sftp\n`,
  );
  if (isRoot) mkdirSync('/run/sshd', { recursive: true });
  const env = {
    LD_PRELOAD: 'libnss_wrapper.so',
    NSS_WRAPPER_PASSWD: path('passwd'),
    NSS_WRAPPER_GROUP: path('group'),
  };
  await serve('/usr/sbin/sshd', ['-D', '-f', path('sshd_config'), '-E', path('log')], port, {
    env,
  });
  return {
    port,
    home,
    hostKeys,
    userKey,
    log: () => readFileSync(path('log'), 'utf8'),
    origin: `sftp://127.0.0.1:${port}/~`,
    source: (file, at = port) => ({
      file: `sftp://vendor:${PASSWORD}@127.0.0.1:${at}/~/${file}`,
      host_key: hostKeys[0].fingerprint,
    }),
  };
}

/** vsftpd, with one user, `ftp`. `security` is none, explicit or implicit. */
export async function startFtp(files, security = 'none') {
  const [{ path, home }, port] = [folderWith(files), await freePort()];
  const scheme = security === 'none' ? 'ftp' : 'ftps';
  put(path('key.pem'), tls.key);
  put(path('cert.pem'), tls.cert);
  put(path('passwords'), `${PASSWORD}\n`);
  const settings = {
    listen: 'YES',
    listen_address: '127.0.0.1',
    listen_port: port,
    run_as_launching_user: 'YES',
    seccomp_sandbox: 'NO',
    anonymous_enable: 'YES',
    anon_root: home,
    secure_email_list_enable: 'YES',
    email_password_file: path('passwords'),
    delay_failed_login: 0,
    ...(scheme === 'ftps' && {
      ssl_enable: 'YES',
      implicit_ssl: security === 'implicit' ? 'YES' : 'NO',
      allow_anon_ssl: 'YES',
      force_anon_logins_ssl: 'YES',
      force_anon_data_ssl: 'YES',
      ssl_ciphers: 'HIGH',
      rsa_cert_file: path('cert.pem'),
      rsa_private_key_file: path('key.pem'),
    }),
  };
  const lines = Object.entries(settings).map(([name, value]) => `${name}=${value}\n`);
  put(path('vsftpd.conf'), lines.join(''));
  chownSync(path('vsftpd.conf'), owner.uid, owner.gid);
  await serve('vsftpd', [path('vsftpd.conf')], port, owner);
  return {
    port,
    home,
    origin: `${scheme}://127.0.0.1:${port}`,
    source: (file) => ({
      file: `${scheme}://ftp:${PASSWORD}@127.0.0.1:${port}/${file}`,
      ...(scheme === 'ftps' && {
        ca_file: path('cert.pem'),
        implicit_tls: security === 'implicit',
      }),
    }),
  };
}

const S3_LOGIN = { accessKeyId: 'vendor', secretAccessKey: PASSWORD };

/** The SDK must never look for credentials on the network. */
export const NO_AWS_LOGIN = { AWS_EC2_METADATA_DISABLED: 'true', HOME: '/nonexistent' };

const PUBLIC_READ = JSON.stringify({
  Version: '2012-10-17',
  Statement: [
    { Effect: 'Allow', Principal: '*', Action: 's3:GetObject', Resource: 'arn:aws:s3:::drop/*' },
  ],
});

/** MinIO, with the files in the bucket `drop`. */
export async function startS3(files) {
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';
  const [folder, port] = [openFolder(), await freePort()];
  const endpoint = `http://127.0.0.1:${port}`;
  await serve('minio', ['server', join(folder, 'data'), '--address', `127.0.0.1:${port}`], port, {
    env: {
      HOME: folder,
      MINIO_ROOT_USER: S3_LOGIN.accessKeyId,
      MINIO_ROOT_PASSWORD: PASSWORD,
      MINIO_BROWSER: 'off',
      MINIO_UPDATE: 'off',
      MINIO_DRIVE_SYNC: 'off',
    },
  });
  const client = new S3Client({
    endpoint,
    region: 'us-east-1',
    credentials: S3_LOGIN,
    forcePathStyle: true,
    defaultsMode: 'legacy',
  });
  onTestFinished(() => client.destroy());
  const Bucket = 'drop';
  // It listens before it is ready.
  await vi.waitFor(() => client.send(new CreateBucketCommand({ Bucket })), { timeout: 30_000 });
  for (const [Key, Body] of Object.entries(files))
    await client.send(new PutObjectCommand({ Bucket, Key, Body: Buffer.from(Body) }));
  return {
    port,
    origin: 's3://drop',
    env: {
      ...NO_AWS_LOGIN,
      AWS_ACCESS_KEY_ID: S3_LOGIN.accessKeyId,
      AWS_SECRET_ACCESS_KEY: PASSWORD,
    },
    source: (file, at = port) => ({
      file: `s3://drop/${file}`,
      endpoint: `http://127.0.0.1:${at}`,
    }),
    makePublic: () => client.send(new PutBucketPolicyCommand({ Bucket, Policy: PUBLIC_READ })),
  };
}

export const lock = ({ home }, name, mode = 0) => chmodSync(join(home, name), mode);

/** Passes connections on to `port`. The first `times` end, or fall silent, after `bytes` from the server. */
export async function startRelay(port, { bytes, times = 99, isSilent = false }) {
  const sockets = [];
  let count = 0;
  const relay = createServer((client) => {
    const server = connect(port, '127.0.0.1');
    let left = count++ < times ? bytes : Number.POSITIVE_INFINITY;
    for (const socket of [client, server]) sockets.push(socket.on('error', () => {}));
    client.pipe(server);
    server.on('end', () => client.end());
    server.on('data', (data) => {
      if (left > 0) client.write(data.subarray(0, left));
      left -= data.length;
      if (left <= 0 && !isSilent) client.end();
    });
  });
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    relay.close();
  });
  return { port: relay.address().port, connections: () => count };
}
