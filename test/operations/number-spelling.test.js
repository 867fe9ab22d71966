import { expect, test } from 'vitest';
import { objective } from '../support/records.js';
import { CLEAN, createWorld } from '../support/world.js';

const ENDPOINT = 'objectiveAssessments';

/** With the codes out of their quotes, as a careless template writes them. */
const unquoted = (code, parent) =>
  JSON.stringify(objective(code, parent)).replace(/"(1\.\d+)"/g, '$1');

test('1.1 and 1.10 without quotes are two keys, as they are to an ODS', async () => {
  const world = await createWorld({ sandbox: { seed: CLEAN } });
  const codes = async () =>
    (await world.rows(ENDPOINT)).flatMap(
      ({ identificationCode: code }) => code.match(/^1\..*/) ?? [],
    );

  world.write(ENDPOINT, [unquoted('1.20', '1.10'), unquoted('1.1'), unquoted('1.10')]);
  expect((await world.call('send', { validate: true })).totals.succeeded).toBe(3);
  expect((await codes()).sort()).toEqual(['1.1', '1.10', '1.20']);
  expect((await world.call('diff')).totals).toMatchObject({ succeeded: 3, failed: 0 });
  expect((await world.call('send')).totals).toMatchObject({ succeeded: 0, skipped: 3 });

  world.write(ENDPOINT, [unquoted('1.20'), unquoted('1.10')]);
  await world.call('deleteRecords', { confirm: () => true });
  expect(await codes()).toEqual(['1.1']);
});
