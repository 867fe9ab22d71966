import { cpSync, rmSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LightbeamError } from '../../dist/index.js';
import { enrollment, student } from '../support/records.js';
import { asSet, CLEAN, createWorld } from '../support/world.js';

const person = fc.record({
  name: fc.constantFrom('Ada', 'Bea'),
  entry: fc.constantFrom(undefined, '2025-09-01', '2025-09-02'),
});
const roster = fc.dictionary(fc.constantFrom('A', 'B', 'C', 'D', 'E'), person);
const night = fc.record({
  roster,
  trouble: fc.constantFrom(
    'none',
    'refusal',
    'outage',
    'lost answer',
    'signal',
    'kill',
    'kill',
    'broken line',
  ),
  at: fc.integer({ min: 1, max: 6 }),
});

function recordsOf(people) {
  const entries = Object.entries(people);
  return {
    students: entries.map(([id, { name }]) => student(id, { firstName: name })),
    studentSchoolAssociations: entries.flatMap(([id, { entry }]) =>
      entry ? enrollment(id, { entryDate: entry }) : [],
    ),
  };
}

/** One sync that meets its trouble at the given write. */
async function troubledSync(world, trouble, at) {
  const stop = new AbortController();
  let writes = 0;
  world.gateway.intercept = async ({ method, endpoint }, pass) => {
    if (!endpoint || method === 'GET' || ++writes < at) return;
    if (trouble === 'outage') return { status: 503 };
    if (writes > at) return;
    if (trouble === 'refusal') return { status: 403 };
    // A kill is the state folder as it stands on disk at this instant, with the server going on.
    if (trouble === 'kill') cpSync(world.path('state'), world.path('at-kill'), { recursive: true });
    if (trouble === 'kill' || trouble === 'signal') stop.abort();
    if (trouble === 'lost answer') return pass().then(() => 'drop');
  };
  await world.call('sync', { signal: stop.signal, skipInvalid: true }).catch((error) => {
    if (!(error instanceof LightbeamError)) throw error;
  });
  world.gateway.intercept = undefined;
  if (trouble !== 'kill' || !stop.signal.aborted) return;
  rmSync(world.path('state'), { recursive: true });
  cpSync(world.path('at-kill'), world.path('state'), { recursive: true });
  rmSync(world.path('at-kill'), { recursive: true });
}

test("after any edits, faults and interruptions, one clean sync leaves the files' records and those of others", async () => {
  const settings = { force_delete: true, connection: { num_retries: 0, pool_size: 2 } };
  const property = fc.asyncProperty(
    fc.array(night, { minLength: 2, maxLength: 5 }),
    roster,
    async (nights, last) => {
      const world = await createWorld({ sandbox: { seed: CLEAN }, settings });
      const others = {
        students: await world.held('students'),
        studentSchoolAssociations: await world.held('studentSchoolAssociations'),
      };
      for (const { roster: people, trouble, at } of nights) {
        for (const [endpoint, records] of Object.entries(recordsOf(people))) {
          world.write(endpoint, trouble === 'broken line' ? [...records, '{"cut'] : records);
        }
        await troubledSync(world, trouble, at);
      }
      const files = Object.entries(recordsOf(last));
      for (const [endpoint, records] of files) world.write(endpoint, records);
      expect((await world.call('sync')).findings).toEqual([]);
      for (const [endpoint, records] of files) {
        expect(asSet(await world.held(endpoint))).toEqual(asSet([...others[endpoint], ...records]));
      }
    },
  );
  await fc.assert(property, { seed: 20, numRuns: Number(process.env.SYNC_RUNS ?? 15) });
}, 600_000);
