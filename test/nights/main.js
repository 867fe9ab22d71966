// npm run test:nights -- --nights 10000 --seed 1
import { parseArgs } from 'node:util';
import { NIGHTS_IN_A_SCHEDULE, planSchedule } from './plan.js';
import { playSchedule } from './schedule.js';
import { shorten } from './shorten.js';
import { Summary } from './summary.js';

/** A schedule spends much of its time waiting for retries and held requests. */
const SCHEDULES_AT_ONCE = 2;

const { values } = parseArgs({
  options: {
    nights: { type: 'string', default: '1000' },
    seed: { type: 'string', default: '1' },
    shorten: { type: 'boolean', default: false },
  },
});
if (!/^[1-9]\d*$/.test(values.nights) || !/^\d+$/.test(values.seed)) {
  console.error('Usage: npm run test:nights -- [--nights N] [--seed N] [--shorten]');
  process.exit(2);
}

const plans = [];
for (let left = Number(values.nights); left > 0; left -= NIGHTS_IN_A_SCHEDULE) {
  const seed = Number(values.seed) + plans.length;
  plans.push(planSchedule(seed, Math.min(left, NIGHTS_IN_A_SCHEDULE)));
}

const summary = new Summary();
const seedsByKind = new Map();
const queue = plans.values();

async function work() {
  for (const plan of queue) {
    const violation = await playSchedule(plan, summary);
    if (!violation) continue;
    const seeds = seedsByKind.get(violation.kind) ?? [];
    seedsByKind.set(violation.kind, [...seeds, plan.seed]);
    if (seeds.length > 0) continue;
    const { story } = values.shorten ? await shorten(plan, violation) : violation;
    console.log(`${story}\n`);
  }
}

await Promise.all(Array.from({ length: SCHEDULES_AT_ONCE }, work));

console.log(`${summary}`);
const failed = [...seedsByKind.values()].flat().length;
const seconds = Math.round(performance.now() / 1000);
console.log(`${failed} of ${plans.length} schedules had a violation. It took ${seconds} s.`);
for (const [kind, seeds] of seedsByKind) console.log(`  ${kind}: seed ${seeds.join(', ')}`);
if (failed > 0) {
  console.log(`Replay one with --seed N --nights ${NIGHTS_IN_A_SCHEDULE} --shorten.`);
  process.exitCode = 1;
}
