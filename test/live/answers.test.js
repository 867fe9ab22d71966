import { describe, expect, test } from 'vitest';
import { createWorld, fixture } from '../support/world.js';
import { REAL_SERVERS, realAnswers, replayProbes } from './replay.js';

/** The ODS's model had 32-bit organization ids, and API 8's had bounds for a school year. */
const otherInBuiltInModel = (version) => [
  version === '8.0' ? '0 in an optional reference' : 'Id with .0',
];

describe.each(Object.keys(REAL_SERVERS))('what a real %s answered', (apiVersion) => {
  test('is what validate and diff expect, and what the sandbox answers', async () => {
    const except = otherInBuiltInModel(apiVersion);
    const { sandbox, real, mismatches } = await replayProbes({ apiVersion }, except);
    expect(sandbox).toEqual(real);
    expect(mismatches).toEqual([]);
    expect(Object.keys(real).length).toBeGreaterThan(150);
  });

  test('is reported under the right rule, with its reason', async () => {
    const refusals = Object.values(realAnswers(apiVersion).refusals);
    const world = await createWorld({ sandbox: { apiVersion } });
    const [staff] = fixture('staffs');
    world.write(
      'staffs',
      refusals.map((_, index) => ({ ...staff, staffUniqueId: `${index}` })),
    );
    world.gateway.intercept = ({ method, endpoint, body }) =>
      method === 'POST' && endpoint ? refusals[JSON.parse(body).staffUniqueId] : undefined;
    const { findings } = await world.call('send');
    findings.sort((a, b) => a.line - b.line);
    expect(findings.map(({ rule }) => rule)).toEqual(refusals.map(({ rule }) => rule));
    expect(findings[0].message).toMatch(/firstName is required/i);
  });
});
