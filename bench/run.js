// Measures each target as a ratio to a floor taken in the same run. See docs/performance.md.
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { attendance, attendanceLarge } from './attendance.js';
import { autoPool } from './auto-pool.js';
import { LOADER_CASES } from './cases.js';
import { transform } from './transform.js';
import { Workbench } from './workbench.js';

const CASES = {
  ...LOADER_CASES,
  'auto-pool': autoPool,
  transform,
  attendance,
  'attendance-large': attendanceLarge,
};

const { values: options } = parseArgs({
  options: {
    only: { type: 'string' },
    runs: { type: 'string', default: '3' },
    scale: { type: 'string', default: '1' },
    peer: { type: 'string' },
    'grand-bend': { type: 'string' },
    spec: { type: 'string' },
    bundle: { type: 'string' },
    earthmover: { type: 'string' },
  },
});

const names = options.only?.split(',') ?? Object.keys(CASES);
const unknown = names.find((name) => !(name in CASES));
if (unknown)
  throw new Error(`No case is named ${unknown}. There are: ${Object.keys(CASES).join(', ')}.`);

console.log(
  `Node ${process.version}, ${cpus().length} x ${cpus()[0].model}, median of ${options.runs}`,
);
if (options.scale !== '1')
  console.log(`At ${options.scale} of the full size, where the targets do not apply.`);

const folder = mkdtempSync(join(tmpdir(), 'lightbeam-bench-'));
process.on('SIGINT', () => process.exit(130));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
const bench = new Workbench(folder, options);
for (const name of names) {
  console.log(`\n${name}`);
  await CASES[name](bench);
}
