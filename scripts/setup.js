// Installs and builds whatever is missing or stale, so that a fresh clone needs no first step.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';

const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

function run(command) {
  const { status } = spawnSync(command, { stdio: 'inherit', shell: true });
  if (status !== 0) process.exit(status ?? 1);
}

// Compiling SQLite needs Node's headers, which npm would otherwise try to download.
const nodeFolder = dirname(dirname(realpathSync(process.execPath)));
const isNodeFolderSet = process.env.npm_config_nodedir || process.env.NPM_CONFIG_NODEDIR;
if (!isNodeFolderSet && existsSync(join(nodeFolder, 'include/node/node.h'))) {
  process.env.npm_config_nodedir = nodeFolder;
}

const installed = modified('node_modules/.package-lock.json');
if (installed === 0) {
  console.error('Installing. Where SQLite has to be compiled, this takes about two minutes.');
  run('npm ci --include=dev');
} else if (installed < modified('package-lock.json')) {
  run('npm install --include=dev');
}

const sources = readdirSync('src', { recursive: true }).map((name) => modified(join('src', name)));
if (modified('dist/index.js') < Math.max(...sources)) run('npm run --silent build');
