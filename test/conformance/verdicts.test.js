import { cpSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createWorld } from '../support/world.js';
import { reference, referenceJson } from './reference.js';

const cases = referenceJson('ed-fi', 'verdicts.json');
const isDescriptorFile = (path) => !path.endsWith('.jsonl') || path.endsWith('Descriptors.jsonl');

/** Cases share a run if they need the same of it. A case with `checks` is about its own `given`. */
const batches = new Map();
for (const each of cases) {
  const needs = JSON.stringify([each.version, each.given, each.checks && each.source]);
  batches.set(needs, [...(batches.get(needs) ?? []), each]);
}

async function disagreementsIn(batch) {
  const [{ version, given = [], checks }] = batch;
  // The suites load far more than `given`, and post one key many times.
  const validate = checks
    ? { methods: checks }
    : {
        methods: ['schema', 'descriptors', 'uniqueness'],
        rules: { 'duplicate-key': 'off', 'shared-id': 'off' },
      };
  const world = await createWorld({
    sandbox: { spec: reference('ed-fi', 'ds-5.0'), apiVersion: version },
    settings: { validate },
  });
  cpSync(reference('grand-bend'), world.path('data'), {
    recursive: true,
    filter: isDescriptorFile,
  });
  for (const [index, { endpoint, body }] of given.entries())
    world.write(`${endpoint}/a-given-${index}.jsonl`, [body]);
  const fileOf = (index) => `${batch[index].endpoint}/case-${index}.jsonl`;
  for (const [index, { body }] of batch.entries()) world.write(fileOf(index), [body]);

  const select = [...new Set(batch.map(({ endpoint }) => endpoint))];
  const { findings } = await world.call('validate', { select });
  const errors = findings.filter(({ severity }) => severity === 'error');
  return batch.flatMap(({ source, test: title, expected }, index) => {
    const own = errors.filter(({ file }) => file.endsWith(fileOf(index)));
    if ((own.length > 0 ? 'refused' : 'accepted') === expected) return [];
    return `${source}: ${title} is ${expected}. ${own.map(({ message }) => message).join('; ')}`;
  });
}

test("validate gives the verdict that the Ed-Fi Alliance's suites expect of a server", async () => {
  const disagreements = [];
  for (const batch of batches.values()) disagreements.push(...(await disagreementsIn(batch)));
  expect(disagreements).toEqual([]);
  expect(cases).toHaveLength(1395);
});
