import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { FLAT, judge, show } from './verdicts.js';
import { LIGHTBEAM } from './workbench.js';

/** The public MAP_Growth bundle, with its sample repeated. */
export async function transform(bench) {
  const { bundle, earthmover } = bench.options;
  if (!bundle) return console.log('  Skipped: give --bundle the folder of the MAP_Growth bundle.');
  const argumentsFor = (count) => {
    const input = bench.path(`map-${count}.csv`);
    repeatRows(join(bundle, 'data/sample_anonymized_file.csv'), input, bench.scaled(count));
    const params = {
      INPUT_FILE: input,
      OUTPUT_DIR: bench.path('out'),
      STATE_FILE: bench.path('runs.csv'),
      STUDENT_ID_NAME: 'Student_StateID',
    };
    return ['run', '-f', '-c', resolve(bundle, 'earthmover.yaml'), '-p', JSON.stringify(params)];
  };
  const [few, many] = [argumentsFor(20_000), argumentsFor(200_000)];
  const figures = show(
    await bench.compare({
      '20,000': () => bench.node([LIGHTBEAM, 'transform', ...few]),
      '200,000': () => bench.node([LIGHTBEAM, 'transform', ...many]),
      earthmover: earthmover && (() => bench.peer(few, earthmover)),
    }),
  );
  const [small, large] = [figures['20,000'], figures['200,000']];
  if (earthmover)
    judge("earthmover's CPU time against ours", figures.earthmover.cpu / small.cpu, { least: 8 });
  judge('megabytes', small.megabytes, { most: 250 });
  judge('time, 200,000 against 20,000', large.seconds / small.seconds, { most: 12 });
  judge('memory, 200,000 against 20,000', large.megabytes / small.megabytes, { most: FLAT });
}

function repeatRows(sample, file, count) {
  const [header, ...rows] = readFileSync(sample, 'utf8').trim().split('\n');
  writeFileSync(file, `${header}\n`);
  for (let left = count; left > 0; left -= rows.length)
    appendFileSync(file, `${rows.slice(0, left).join('\n')}\n`);
}
