// Compiles src/ into a fresh dist/, so that a removed module never lingers in a package.
import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { createRequire } from 'node:module';

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
rmSync('dist', { recursive: true, force: true });
// The HTML report's script runs in a browser, and so is checked against other types.
for (const project of ['.', 'src/report/page']) {
  process.exitCode ||=
    spawnSync(process.execPath, [tsc, '-p', project], { stdio: 'inherit' }).status ?? 1;
}
