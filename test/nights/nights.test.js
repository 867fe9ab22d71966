import { expect, test } from 'vitest';
import { planSchedule } from './plan.js';
import { playSchedule } from './schedule.js';
import { Summary } from './summary.js';

const SEEDS = [5, 7, 9, 15];

test('random nights lose no record, hide no difference, and come to rest', async () => {
  const summary = new Summary();
  const violations = await Promise.all(
    SEEDS.map((seed) => playSchedule(planSchedule(seed), summary)),
  );
  const stories = violations.flatMap((violation) => violation?.story ?? []);
  if (stories.length > 0) expect.fail(stories.join('\n\n'));

  // A product that always warned or refused would otherwise escape most of the checks.
  const { outcomes, runs, deletes, overlapping, signals } = summary;
  expect(outcomes['quiet success']).toBeGreaterThan(runs / 3);
  expect(Math.min(...Object.values(outcomes), deletes, overlapping, signals)).toBeGreaterThan(0);
}, 180_000);
