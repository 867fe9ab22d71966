import { describe, expect, test } from 'vitest';
import { aid, assessment, student, students } from '../support/records.js';
import { FLAG } from '../support/server/documents.js';
import { MODEL } from '../support/server/model.js';
import { asSet, createWorld } from '../support/world.js';

const AIDS = ['N0', 'N1', 'N2'].map((id) => aid(id));
const rules = ({ findings }) => findings.map(({ rule }) => rule);

async function loaded(server, settings) {
  const world = await createWorld({ server, settings: { force_delete: true, ...settings } });
  world.write('students', students(4));
  world.write('financialAids', AIDS);
  return { world, first: await world.call('sync') };
}

test.each(['ods', 'api8', 'early api8'])(
  'documents flagged as %s give the true keys',
  async (style) => {
    const { world, first } = await loaded({ style }, { validate: { methods: '*' } });
    expect(first.findings).toEqual([]);
    expect(await world.held('tpdm/financialAids')).toHaveLength(3);
    for (const firstName of ['Eva', 'Ada']) {
      world.write('students', [student('N0', { firstName }), ...students(3, 1)]);
      await world.call('send');
      expect(
        (await world.held('students')).find((row) => row.studentUniqueId === 'N0'),
      ).toMatchObject({ firstName });
    }
    world.write('financialAids', [aid('nobody')]);
    expect(rules(await world.call('validate'))).toEqual(['missing-reference']);
  },
);

const parametersOf = (document) => document.paths['/tpdm/financialAids'].get.parameters;
const flag = (document, name, value) => {
  parametersOf(document).find((each) => each.name === name)[FLAG] = value;
};
const dropReference = ({ components }) => delete components.schemas.tpdm_financialAidReference;

const DOUBTS = {
  'studentUniqueId is in its reference but not': (document) =>
    flag(document, 'studentUniqueId', false),
  'awardCode, in the GET': (document) =>
    parametersOf(document).push({ name: 'awardCode', in: 'query', [FLAG]: true }),
  'aidConditionDescription is in the GET': (document) => {
    dropReference(document);
    flag(document, 'aidConditionDescription', true);
  },
  'beginDate is flagged but': (document) => {
    dropReference(document);
    flag(document, 'beginDate', false);
  },
  'nothing is marked': (document) => {
    dropReference(document);
    parametersOf(document).length = 0;
  },
};
const [CONFLICT] = Object.values(DOUBTS);

describe('with an unsure key', () => {
  test.each(Object.entries(DOUBTS))(
    'every record is sent, and the run says that %s',
    async (reason, edit) => {
      const { world, first } = await loaded({ edit });
      expect(first.findings).toMatchObject([
        { rule: 'unsure-key', endpoint: 'financialAids', message: expect.stringContaining(reason) },
      ]);
      expect(asSet(await world.held('tpdm/financialAids'))).toEqual(asSet(AIDS));
    },
  );

  test('a value that returns is not skipped, and diff compares whole records', async () => {
    const { world } = await loaded({ edit: CONFLICT });
    for (const aidConditionDescription of ['Ana', 'Eva', 'Ana']) {
      const records = [aid('N0', { aidConditionDescription }), ...AIDS.slice(1)];
      world.write('financialAids', records);
      expect((await world.call('diff')).totals.failed).toBe(1);
      expect(rules(await world.call('send'))).toEqual(['unsure-key']);
      expect(asSet(await world.held('tpdm/financialAids'))).toEqual(asSet(records));
    }
    expect((await world.call('diff', { exact: true })).totals.failed).toBe(0);
  });

  test('nothing of that endpoint is deleted until the key is stated, and the others go on', async () => {
    const { world } = await loaded({ edit: CONFLICT });
    expect((await world.call('deleteRecords', { select: ['financialAids'] })).totals.failed).toBe(
      3,
    );
    world.write('students', students(3));
    world.write('financialAids', AIDS.slice(1));
    expect(rules(await world.call('sync'))).toEqual(['unsure-key', 'not-deleted']);
    expect(await world.studentIds()).toHaveLength(3);
    expect(await world.held('tpdm/financialAids')).toHaveLength(3);

    const stated = '--set natural_keys.financialAids beginDate,studentReference';
    expect((await world.cli(`sync ${stated}`)).code).toBe(0);
    expect(asSet(await world.held('tpdm/financialAids'))).toEqual(asSet(AIDS.slice(1)));
    expect((await world.cli(`sync ${stated}`)).code).toBe(99);
  });

  test('doctor says so, and --strict fails', async () => {
    const { world } = await loaded({ edit: CONFLICT });
    expect((await world.cli('doctor')).stdout).toMatch(
      /warning +Metadata.*natural_keys\.financialAids/s,
    );
    expect((await world.call('validate', { strict: true })).totals.failed).toBe(1);
  });

  test.each([
    ['natural_keys.financialAid', 'beginDate', /no endpoint/],
    ['natural_keys.tpdm/financialAids', 'beginDay', /names beginDay/],
  ])('a mistake in %s is refused', async (setting, value, message) => {
    const world = await createWorld({ server: {} });
    await expect(world.call('send', { set: { [setting]: value } })).rejects.toThrow(message);
  });
});

test('a key that takes only a part of a reference is unsure', async () => {
  const model = structuredClone(MODEL);
  model['tpdm/financialAids'].references = {
    enrollmentReference: 'ed-fi/studentSchoolAssociations',
  };
  model['tpdm/financialAids'].key = ['beginDate', 'enrollmentReference.entryDate'];
  const world = await createWorld({ server: {} });
  world.sandbox.publish(model, (document) => {
    dropReference(document);
    flag(document, 'studentUniqueId', false);
  });
  world.write('financialAids', []);
  expect((await world.call('validate')).findings[0].message).toContain('only a part of');
});

test('a flag that is missing in several keys is not trusted where nothing can check it', async () => {
  const world = await createWorld({ server: {} });
  const model = { ...MODEL, 'tpdm/grants': { ...MODEL['tpdm/financialAids'], schema: 'grant' } };
  world.sandbox.publish(model, (document) => {
    dropReference(document);
    const parameters = Object.values(document.paths).flatMap(({ get }) => get.parameters);
    for (const each of parameters) each[FLAG] &&= each.name !== 'studentUniqueId';
  });
  world.write('students', students(3));
  world.write('financialAids', AIDS);
  await world.call('send');
  expect(asSet(await world.held('tpdm/financialAids'))).toEqual(asSet(AIDS));
});

test("a row that the server's wider key leaves behind is deleted once that key is known", async () => {
  const keys = { 'ed-fi/assessments': ['assessmentIdentifier', 'assessmentTitle'] };
  const world = await createWorld({ server: { keys }, settings: { force_delete: true } });
  world.write('assessments', [assessment('X', 'Old')]);
  await world.call('sync');
  world.write('assessments', [assessment('X', 'New')]);
  expect(rules(await world.call('sync'))).toEqual(['unsure-key']);
  expect(rules(await world.call('sync'))).toEqual(['not-deleted']);
  await world.call('sync', { set: { 'natural_keys.assessments': keys['ed-fi/assessments'] } });
  expect(await world.held('assessments')).toEqual([assessment('X', 'New')]);
});

describe('when the server gives two keys one id', () => {
  const narrower = { keys: { 'tpdm/financialAids': ['beginDate'] } };

  test.each([
    ['with a ledger', {}],
    ['without one', { state_dir: undefined }],
  ])('every run reports the lines and fails, %s', async (_, settings) => {
    const world = await createWorld({ server: narrower, settings });
    world.write('students', students(3));
    world.write('financialAids', AIDS);
    expect((await world.cli('send --results-file r.json --rejects out')).code).toBe(1);
    const { records_failed, failures } = world.json('r.json').resources.financialAids;
    expect(records_failed).toBe(2);
    expect(failures.flatMap((failure) => failure.line_numbers).sort()).toEqual([1, 2, 3]);
    expect(world.text('out/financialAids.jsonl').split('\n')).toHaveLength(3);
    expect((await world.call('send')).totals.failed).toBe(2);
  });

  test('a record that was skipped counts too, and is restored once the other has left', async () => {
    const world = await createWorld({
      server: { engine: 'sqlserver' },
      settings: { force_delete: true },
    });
    world.write('assessments', [assessment('ab', 'First')]);
    await world.call('sync');
    world.write('assessments', [assessment('ab', 'First'), assessment('AB', 'Second')]);
    const { findings, totals } = await world.call('sync');
    expect(totals).toMatchObject({ succeeded: 1, skipped: 0, failed: 1 });
    expect(findings.find(({ line }) => line === 1).message).toContain('assessments.jsonl:2');
    world.write('assessments', [assessment('ab', 'First')]);
    await world.call('sync');
    expect(await world.held('assessments')).toEqual([assessment('ab', 'First')]);
  });

  test('a run that was stopped before it noticed does not hide it', async () => {
    const world = await createWorld({
      server: narrower,
      settings: { connection: { pool_size: 1 } },
    });
    await world.insert('students', students(3));
    world.write('financialAids', AIDS.slice(0, 2));
    const stop = new AbortController();
    world.gateway.intercept = () => void (world.requests('POST').length === 2 && stop.abort());
    await expect(world.call('send', { signal: stop.signal })).rejects.toThrow(/Stopped/);
    expect(rules(await world.call('send'))).toEqual(['overwritten', 'overwritten']);
  });
});

describe('two namespaces with one endpoint name', () => {
  const core = { schoolId: 1, nameOfInstitution: 'Elm' };
  const state = { schoolName: 'Oak' };

  test('load, fetch and delete in one run, in any letter case', async () => {
    const world = await createWorld({ server: {}, settings: { force_delete: true } });
    world.write('schools', [core]);
    world.write('tx/schools.jsonl', [state]);
    const { endpoints } = await world.call('send', { validate: true });
    expect(endpoints.map(({ endpoint }) => endpoint).sort()).toEqual(['TX/schools', 'schools']);
    expect([await world.held('schools'), await world.held('TX/schools')]).toEqual([
      [core],
      [state],
    ]);

    await world.call('fetchRecords', {
      select: ['schools', 'tx/*'],
      out: world.path('out'),
      portable: true,
    });
    expect([world.json('out/schools.jsonl'), world.json('out/TX/schools.jsonl')]).toEqual([
      core,
      state,
    ]);
    await world.call('fetchRecords', { select: ['tx/*'] });
    expect(world.json('data/tx/schools.jsonl')).toHaveProperty('id');
    expect((await world.call('deleteRecords')).totals.succeeded).toBe(2);
  });

  test('the bare name follows the settings, and a wildcard deletes only that one', async () => {
    const settings = { force_delete: true, namespace_overrides: { tx: ['schools'] } };
    const world = await createWorld({ server: {}, settings });
    world.write('schools', [state]);
    world.write('ed-fi/schools.jsonl', [core]);
    await world.call('send');
    await world.call('truncate');
    expect([await world.held('schools'), await world.held('TX/schools')]).toEqual([[core], []]);
  });
});
