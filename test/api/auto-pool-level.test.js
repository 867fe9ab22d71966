// Runs the controller against simulated servers in simulated time, so that no clock decides the result.
import { expect, test } from 'vitest';
import { AdaptiveConcurrency } from '../../dist/api/adaptive/concurrency.js';
import { AdaptiveRate } from '../../dist/api/adaptive/rate.js';
import { Random } from '../nights/random.js';
import { range } from '../support/records.js';
import { rateLimit, simulate as simulateApi } from '../support/simulated-api.js';

const CEILING = 64;

/** A request passes each stage in turn. Its work there varies by `spread` times `ms` either way. */
function simulate(stages, count, random, failureShare = 0) {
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
    else if (random.chance(failureShare)) controller.refused(beganAt, now, underWay.length + 1);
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
  const runs = range(5).map((seed) => simulate(stages, count, new Random(seed)));
  expect(runs.reduce((sum, { used }) => sum + used, 0) / runs.length).toBeGreaterThan(0.85);
  for (const { waiting } of runs) expect(waiting).toBeLessThan(1);
});

test('refusals that come now and then, whatever the load, do not shrink the pool', () => {
  const stages = [{ workers: 40, ms: 40, spread: 0.05 }];
  expect(simulate(stages, 20_000, new Random(1), 0.005).used).toBeGreaterThan(0.85);
});

test('the level falls far, and at once, when the server starts to thrash', () => {
  const controller = new AdaptiveConcurrency(CEILING);
  const answer = (count, capacity) => {
    for (const _ of range(count)) {
      const { level } = controller;
      controller.answered('POST', 40 * Math.max(1, level / capacity) ** 1.5, level);
    }
  };
  answer(1500, 40);
  expect(controller.level).toBeGreaterThan(35);
  answer(200, 6);
  expect(controller.level).toBeLessThan(10);
});

test('one 429 sets no rate, and several do', () => {
  const rate = new AdaptiveRate();
  for (const now of range(20)) rate.answered(now, false);
  rate.refused(20, 21);
  rate.answered(200, false);
  expect(rate.perSecond).toBe(Number.POSITIVE_INFINITY);
  rate.refused(201, 202);
  expect(rate.perSecond).toBeLessThan(1000);
});

const between = (from, to) => (seconds) => seconds > from && seconds < to;
const forty = () => 40;

test.each([8, 16, 40])('the rate climbs back after half of %i workers were away', (count) => {
  const workers = ({ seconds }) => (between(4, 10)(seconds) ? count / 2 : count);
  const refuse = (server) => server.held >= workers(server) && 503;
  const figures = simulateApi({ seconds: 40, workers, refuse });
  expect(figures().refused).toBeLessThan(0.01);
  expect(figures(30, 40).perSecond).toBeGreaterThan(0.85 * count * 25);
});

test('a moment in which every request is refused costs only a moment', () => {
  const refuse = ({ seconds }) => between(3, 3.2)(seconds) && 503;
  expect(simulateApi({ seconds: 10, workers: forty, refuse })(6).perSecond).toBeGreaterThan(850);
});

test.each([[[2, 3]], [[1, 3, 5]], [[21, 24, 27]]])(
  '429s for requests %j are soon forgotten',
  (refused) => {
    let count = 0;
    const refuse = () => refused.includes(++count) && 429;
    expect(simulateApi({ seconds: 20, workers: forty, refuse })(15).perSecond).toBeGreaterThan(850);
  },
);

test.each([0.001, 0.01])('429s that no slowing down prevents (%f) stop counting', (share) => {
  const random = new Random(1);
  const refuse = () => random.chance(share) && 429;
  expect(simulateApi({ seconds: 40, workers: forty, refuse })(25).perSecond).toBeGreaterThan(700);
});

test.each([10, 50, 300])(
  'a limit of %i a second is kept to, and left behind when it ends',
  (rate) => {
    const refuse = rateLimit(rate, 10, between(3, 63));
    const figures = simulateApi({ seconds: 110, workers: forty, refuse });
    expect(figures(13, 63).refused).toBeLessThan(0.01);
    expect(figures(13, 63).perSecond).toBeGreaterThan(0.85 * rate);
    expect(figures(100).perSecond).toBeGreaterThan(850);
  },
);

test('quick rejections of bad records are not taken for spare capacity', () => {
  const random = new Random(1);
  const refuse = () => random.chance(0.7) && 400;
  expect(simulateApi({ seconds: 30, workers: () => 2, refuse })().meanMs).toBeLessThan(80);
});

test('several runs on one server do not drive each other up', () => {
  const figures = simulateApi({ seconds: 300, workers: () => 4, clientStarts: [0, 2, 4, 6] });
  expect(figures(200).perSecond).toBeGreaterThan(85);
  expect(figures(200).meanMs).toBeLessThan(1.25 * figures(30, 100).meanMs);
});

test('a large server that has only become slower is still filled', () => {
  const ms = ({ seconds }) => (seconds > 0.5 ? 120 : 40);
  expect(simulateApi({ seconds: 60, workers: forty, ms })(30).perSecond).toBeGreaterThan(
    0.85 * 333,
  );
});
