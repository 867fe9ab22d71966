// Runs the controller against simulated servers in simulated time, so that no clock decides the result.
import { expect, test } from 'vitest';
import { AdaptiveConcurrency } from '../../dist/api/adaptive/concurrency.js';
import { Random } from '../nights/random.js';
import { range } from '../support/records.js';

const CEILING = 64;

/** A request passes each stage in turn. Its work there varies by `spread` times `ms` either way. */
function simulate(stages, count, random) {
  const controller = new AdaptiveConcurrency(CEILING);
  const freeAt = stages.map(({ workers }) => Array(workers).fill(0));
  const underWay = [];
  let [now, begun, waitMs, workMs] = [0, 0, 0, 0];

  const enter = (stage, beganAt) => {
    const { ms, spread } = stages[stage];
    const start = Math.max(now, freeAt[stage].sort((a, b) => a - b)[0]);
    const work = ms * (1 + spread * (2 * random.fraction() - 1));
    freeAt[stage][0] = start + work;
    waitMs += start - now;
    workMs += work;
    underWay.push({ stage, beganAt, leavesAt: start + work });
  };

  do {
    for (; begun < count && underWay.length < controller.level; begun++) enter(0, now);
    const { stage, beganAt, leavesAt } = underWay.sort((a, b) => b.leavesAt - a.leavesAt).pop();
    now = leavesAt;
    if (stage + 1 < stages.length) enter(stage + 1, beganAt);
    else controller.answered('POST', now - beganAt, underWay.length + 1);
  } while (begun < count || underWay.length > 0);

  const capacity = Math.min(...stages.map(({ workers, ms }) => workers / ms));
  return { used: count / now / capacity, waiting: waitMs / workMs };
}

test.each([
  ['2 even workers', 1000, [{ workers: 2, ms: 40, spread: 0.05 }]],
  ['4 uneven workers', 3000, [{ workers: 4, ms: 40, spread: 1 }]],
  ['40 uneven workers', 20_000, [{ workers: 40, ms: 40, spread: 0.5 }]],
  [
    'an API before a database, which slows down before it is full',
    5000,
    [
      { workers: 1, ms: 16, spread: 1 },
      { workers: 1, ms: 12, spread: 1 },
      { workers: 9, ms: 5, spread: 1 },
    ],
  ],
])('auto nearly fills %s, with less waiting than work', (_, count, stages) => {
  for (const seed of range(3)) {
    const { used, waiting } = simulate(stages, count, new Random(seed));
    expect(used).toBeGreaterThan(0.85);
    expect(waiting).toBeLessThan(1);
  }
});
