import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { range, student } from '../support/records.js';
import { createWorld } from '../support/world.js';

/** Sends students through a gateway that takes 20 ms over each, unless `refuse` gives a status. */
async function load(count, connection, refuse = () => undefined) {
  const world = await createWorld({
    settings: { connection: { pool_size: 'auto', num_retries: 10, ...connection } },
  });
  world.write(
    'students',
    range(count).map((n) => student(n)),
  );
  const levels = new Set();
  let refusals = 0;
  world.gateway.intercept = async ({ endpoint }) => {
    const status = endpoint && refuse(world.gateway);
    if (!status) return sleep(20);
    refusals++;
    return { status };
  };
  const { totals } = await world.call('send', {
    onProgress: ({ poolSize }) => levels.add(poolSize),
  });
  expect(totals).toMatchObject({ succeeded: count, failed: 0 });
  expect(await world.studentIds()).toHaveLength(count);
  return { world, levels: [...levels], refusals };
}

test('the pool grows to its ceiling and no further, and progress tells its level', async () => {
  const { world, levels } = await load(300, { max_pool_size: 3 });
  expect(world.gateway.mostBusy).toBe(3);
  expect(levels).toEqual(expect.arrayContaining([2, 3]));
});

test('a server that refuses a third request at once is seldom given one', async () => {
  const { refusals } = await load(300, {}, ({ busy }) => busy > 2 && 503);
  expect(refusals).toBeGreaterThan(0);
  expect(refusals).toBeLessThan(10);
});

test('a rate limit that even one request at a time would break is found', async () => {
  let [left, at] = [5, performance.now()];
  const { refusals } = await load(150, {}, () => {
    const now = performance.now();
    [left, at] = [Math.min(5, left + (now - at) * 0.03), now];
    return left < 1 ? 429 : void left--;
  });
  expect(refusals).toBeGreaterThan(0);
  expect(refusals).toBeLessThan(15);
});

test('an API that is down still ends the run', async () => {
  const world = await createWorld({ settings: { connection: { pool_size: 'auto' } } });
  world.write(
    'students',
    range(200).map((n) => student(n)),
  );
  world.gateway.intercept = ({ endpoint }) => endpoint && { status: 503 };
  expect((await world.cli('send')).code).toBe(3);
});
