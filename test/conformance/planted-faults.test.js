import { expect, test } from 'vitest';
import { createWorld, readJsonl } from '../support/world.js';
import { reference, referenceJson } from './reference.js';

// The faults are placed from the database's own answers, not from the model under test.
const truths = Object.entries(referenceJson('ed-fi', 'ds-5.0', 'expected-keys.json'));
const nameOf = (id) => id.split('/')[1];

function place(record, path, value) {
  const steps = path.replaceAll('[]', '.0').split('.');
  const holder = steps.slice(0, -1).reduce((parent, step, at) => {
    parent[step] ??= steps[at + 1] === '0' ? [] : {};
    return parent[step];
  }, record);
  holder[steps.at(-1)] = value;
  return record;
}

/** A record with nothing but its key, each field holding its own name and the variant. */
function keyed({ identity }, variantOf = () => 'a') {
  const record = {};
  for (const [name, paths] of Object.entries(identity)) {
    for (const path of paths) place(record, path, `${name}-${variantOf(name)}`);
  }
  return record;
}

/**
 * `linesOf` gives pairs of a record and the path at which it is faulty, if it is. `more` holds
 * records that only serve as targets, and whose own findings do not count.
 */
async function expectFindings(method, rule, linesOf, more = {}) {
  const sandbox = { spec: reference('ed-fi', 'ds-5.0') };
  const world = await createWorld({ sandbox, settings: { validate: { methods: [method] } } });
  for (const [name, records] of Object.entries(more)) world.write(`${name}.ndjson`, records);
  const expected = [];
  for (const [id, truth] of truths) {
    const lines = linesOf(truth);
    world.write(
      nameOf(id),
      lines.map(([record]) => record),
    );
    for (const [index, [, path]] of lines.entries()) {
      if (path !== undefined)
        expected.push(`${nameOf(id)}:${index + 1} ${path.replaceAll('[]', '[0]')}`);
    }
  }
  const { findings } = await world.call('validate');
  const found = findings.filter(
    (finding) => finding.rule === rule && !finding.file.endsWith('.ndjson'),
  );
  expect(
    found.map(({ endpoint, line, path = '' }) => `${endpoint}:${line} ${path.slice(2)}`).sort(),
  ).toEqual(expected.sort());
  return expected.length;
}

test('a dangling value in each field of each reference is found, and no clean one', async () => {
  const targets = Object.fromEntries(
    truths.map(([id, truth]) => [nameOf(id), [keyed(truth, () => id)]]),
  );
  const linesOf = ({ references }) =>
    references.flatMap(({ path, targets: kinds }) =>
      kinds.flatMap(({ endpoint, keys }) => {
        const good = Object.fromEntries(
          Object.entries(keys).map(([own, theirs]) => [own, `${theirs}-${endpoint}`]),
        );
        const bad = Object.keys(good).map((name) => [
          place({}, path, { ...good, [name]: 'nowhere' }),
          path,
        ]);
        return [[place({}, path, good)], ...bad];
      }),
    );
  expect(await expectFindings('references', 'missing-reference', linesOf, targets)).toBeGreaterThan(
    1000,
  );
});

test('a value of another type at each descriptor path is found', async () => {
  const types = new Set(truths.flatMap(([, truth]) => Object.values(truth.descriptors)));
  const values = Object.fromEntries(
    [...types].map((id) => [nameOf(id), [{ namespace: 'uri://x', codeValue: id }]]),
  );
  const linesOf = ({ descriptors }) =>
    Object.entries(descriptors).flatMap(([path, type]) => [
      [place({}, path, `uri://x#${type}`)],
      [place({}, path, `uri://x#${[...types].find((other) => other !== type)}`), path],
    ]);
  expect(
    await expectFindings('descriptors', 'unknown-descriptor', linesOf, values),
  ).toBeGreaterThan(500);
});

test('a repeat of each key is found, and no key that differs in one field', async () => {
  const linesOf = (truth) => [
    [keyed(truth)],
    ...Object.keys(truth.identity).map((changed) => [
      keyed(truth, (name) => (name === changed ? 'b' : 'a')),
    ]),
    [{ ...keyed(truth), other: 1 }, ''],
  ];
  expect(await expectFindings('uniqueness', 'duplicate-key', linesOf)).toBe(143);
});

test('two kinds of program association may not share a key', async () => {
  const world = await createWorld({
    sandbox: { spec: reference('ed-fi', 'ds-5.0'), seed: reference('grand-bend') },
  });
  const [record] = readJsonl(reference('grand-bend', 'studentHomelessProgramAssociations.jsonl'));
  const { beginDate, educationOrganizationReference, programReference, studentReference } = record;
  const general = { beginDate, educationOrganizationReference, programReference, studentReference };
  world.write('studentHomelessProgramAssociations', [record]);
  world.write('studentProgramAssociations', [general]);
  const { findings } = await world.call('validate');
  expect(findings.map(({ rule }) => rule)).toEqual(['shared-id']);
  expect((await world.http('POST', 'studentProgramAssociations', general)).status).toBe(409);
});
