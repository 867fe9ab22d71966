import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, realpathSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { projectPath, scratch } from '../support/cli.js';
import { parquet } from '../support/files.js';
import { copying, createProject } from '../support/project.js';

const { dependencies } = JSON.parse(readFileSync(projectPath('package.json'), 'utf8'));

function link(name, modules) {
  mkdirSync(dirname(join(modules, name)), { recursive: true });
  symlinkSync(projectPath(`node_modules/${name}`), join(modules, name));
}

/** Lays the package out as npm does in `modules`, with none of its optional packages. */
function install(modules) {
  const home = join(modules, 'lightbeam-ts');
  for (const name of ['bin', 'dist', 'package.json'])
    cpSync(projectPath(name), join(home, name), { recursive: true });
  for (const name of Object.keys(dependencies)) link(name, join(home, 'node_modules'));
  const args = [join(home, 'bin/lightbeam.js'), 'transform'];
  return (project) =>
    promisify(execFile)(process.execPath, args, { cwd: project.dir }).catch((failure) => failure);
}

const ofParquet = () =>
  createProject(copying({ a: { file: 'a.parquet' } }), { 'a.parquet': parquet({ id: ['7'] }) });

test('a global installation names the package to install, and then finds it', async () => {
  const prefix = realpathSync(scratch());
  const modules = join(prefix, 'lib/node_modules');
  const transform = install(modules);
  const project = ofParquet();
  expect(await transform(project)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(`npm install --global --prefix "${prefix}" hyparquet@1`),
  });
  link('hyparquet', modules);
  await transform(project);
  expect(project.rows('a')).toEqual([{ id: '7' }]);
});

test("a local installation names its own folder, and each source's package", async () => {
  const home = realpathSync(scratch({ 'package.json': '{}' }));
  const transform = install(join(home, 'node_modules'));
  const query = 'SELECT 1';
  for (const [source, name] of [
    [{ file: 'sftp://u:p@127.0.0.1:1/a.csv' }, 'ssh2@1'],
    [{ file: 'ftp://127.0.0.1:1/a.csv' }, 'basic-ftp@6'],
    [
      { file: 's3://b/a.csv', endpoint: 'http://127.0.0.1:1', anonymous: true },
      '@aws-sdk/client-s3@3',
    ],
    [{ connection: 'postgresql://127.0.0.1:1/a', query }, 'pg@8'],
    [{ connection: 'mysql://127.0.0.1:1/a', query }, 'mysql2@3'],
    [{ connection: 'mssql://127.0.0.1:1/a', query }, 'odbc@2'],
  ]) {
    const { stderr } = await transform(createProject(copying({ a: source })));
    expect(stderr).toContain(`npm install --prefix "${home}" ${name}`);
  }
});
