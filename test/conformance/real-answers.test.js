import { expect, test } from 'vitest';
import { replayProbes } from '../live/replay.js';
import { reference } from './reference.js';

// The ODS that answered had Data Standard 3.3, whose published documents have a place for every probe.
test.each(['5.3', '7.3'])('the sandbox answers as a real ODS/API %s did', async (apiVersion) => {
  const spec = reference('ed-fi', 'ds-3.3');
  // Both refuse this one: the ODS as a missing reference, and the sandbox as a missing value.
  const except = ['Optional reference with an empty field'];
  const { sandbox, real, mismatches } = await replayProbes({ apiVersion, spec }, except);
  expect(sandbox).toEqual(real);
  expect(mismatches).toEqual([]);
  expect(real).toHaveProperty(['Required boolean missing']);
});
