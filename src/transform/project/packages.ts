import { spawnSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  realpathSync,
  rmSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { path } from '../../config/kinds.js';
import { errorCode, tryTo } from '../../errors.js';
import { displayPath, isInside, type Options } from './options.js';
import type { Installer } from './project.js';

export const installPackage: Installer = (request, target, home, timeoutSeconds) => {
  const local = request.get('local');
  if (local) {
    const source = resolve(home, local.as(path));
    if (!existsSync(source))
      local.fail(
        `${displayPath(source)} does not exist.`,
        'A relative path starts at the folder of the project file.',
      );
    copy(request, source, target);
    return source;
  }
  const url = request.get('git') ?? request.fail('a package needs a local folder or a git URL.');
  const checkout = mkdtempSync(join(tmpdir(), 'lightbeam-package-'));
  try {
    clone(url, request.get('branch')?.text(), checkout, home, timeoutSeconds);
    const source = join(checkout, request.get('subdirectory')?.text() ?? '');
    if (!existsSync(source) || !isInside(realpathSync(checkout), realpathSync(source)))
      request.fail('the repository has no such subdirectory.');
    copy(request, source, target);
    return target;
  } finally {
    rmSync(checkout, { recursive: true, force: true });
  }
};

function clone(
  url: Options,
  branch: string | undefined,
  checkout: string,
  home: string,
  timeoutSeconds: number,
): void {
  const words = [
    '-c',
    'protocol.ext.allow=never',
    'clone',
    '--quiet',
    ...(branch ? [`--branch=${branch}`] : []),
    '--',
    url.text(),
    checkout,
  ];
  const { status, error, stderr } = spawnSync('git', words, {
    cwd: home,
    timeout: timeoutSeconds * 1000,
    encoding: 'utf8',
  });
  if (errorCode(error) === 'ENOENT') url.fail('git is not installed.');
  if (error)
    url.fail(
      'git did not finish in time.',
      'Check its credentials, or raise config.git_auth_timeout.',
    );
  // Credentials are removed from git's message, because a URL may carry a token.
  if (status !== 0)
    url.fail(
      `git could not clone this: ${stderr
        .trim()
        .split('\n')[0]
        ?.replace(/\/\/[^/@]+@/g, '//')}`,
    );
}

function copy(request: Options, source: string, target: string): void {
  if (isInside(target, source))
    request.fail(
      `it would be installed over itself, at ${displayPath(target)}.`,
      'Move it out of the packages folder.',
    );
  tryTo(`install ${displayPath(target)}`, () => {
    // A project often lies inside the package that it uses, so the folder that holds the target is
    // not copied.
    const names = readdirSync(source).filter(
      (name) => name !== '.git' && !isInside(join(source, name), target),
    );
    rmSync(target, { recursive: true, force: true });
    mkdirSync(target, { recursive: true });
    for (const name of names)
      cpSync(join(source, name), join(target, name), { recursive: true, verbatimSymlinks: true });
  });
}
