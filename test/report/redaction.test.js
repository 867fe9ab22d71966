import { inspect } from 'node:util';
import { describe, expect, test } from 'vitest';
import { Tally } from '../../dist/findings/tally.js';
import { ApiError, SetupError } from '../../dist/index.js';
import { withConnection } from '../../dist/workspace/connect.js';
import { withLedger } from '../../dist/workspace/run-result.js';
import { ECHOES, FAULTS, FAULTY_STUDENTS, leaksIn, marked } from '../support/leaks.js';
import { createProject } from '../support/project.js';
import { createWorld } from '../support/world.js';

const QUICK = { settings: { connection: { num_retries: 1, backoff_factor: 0.001 } } };
const shown = (value) => inspect(value, { depth: null, showHidden: true, maxArrayLength: null });

/** All that the library hands to its caller, as text. */
async function handedOver(world, operation, options) {
  const heard = [];
  const hear = (value) => heard.push(value);
  const listeners = { onNotice: hear, onFinding: hear, onPlanned: hear };
  await world.call(operation, { ...listeners, ...options }).then(hear, hear);
  return shown(heard);
}

describe('with redact', () => {
  test('nothing that a server says reaches the caller, but its status does', async () => {
    const world = await createWorld(QUICK);
    world.write('students', [marked(1)]);
    for (const [fault, kept] of [
      ['503 with HTML', 'stayed unavailable through every retry. 503'],
      ['400 with JSON', '$.birthDate'],
      ['401 with JSON', 'refuses a new token for ed-fi/students'],
      ['a redirect elsewhere', 'credentials are not sent to another origin'],
      ['a redirect into an outage', 'gave 503; retrying'],
    ]) {
      world.gateway.intercept = (request) => request.endpoint && FAULTS[fault](request);
      const text = await handedOver(world, 'send', { redact: true, verify: true });
      expect(leaksIn(text), fault).toEqual([]);
      expect(text).toContain(kept);
    }
  });

  test('findings keep the names of the model, and no name from the data', async () => {
    const world = await createWorld();
    world.write('students', FAULTY_STUDENTS);
    const text = await handedOver(world, 'validate', { redact: true });
    expect(leaksIn(text)).toEqual([]);
    for (const kept of ['$.birthDate', 'birthDate is not a date', 'YYYY-MM-DD', 'looks like CSV'])
      expect(text).toContain(kept);
  });

  test('text that nobody has marked is withheld', async () => {
    const world = await createWorld();
    const heard = [];
    const hear = (value) => heard.push(value);
    const options = { redact: true, onNotice: hear, onFinding: hear, onPlanned: hear };
    const during = (work) => withConnection(world.config(), options, work).then(hear, hear);
    const words = { summary: 'Zqx', message: 'Zqx', hint: 'Zqx', value: 'Zqx', path: '$.Zqx' };
    await during((connection) => {
      const tally = new Tally('send', options, connection.model);
      tally.report('students', {}, { rule: 'required', severity: 'error', ...words });
      connection.monitor.warn('Zqx');
      connection.monitor.plan({ action: 'send', endpoint: 'students', key: 'Zqx' });
      const result = () => ({ ...tally.result(), refusal: { message: 'Zqx', hint: 'Zqx' } });
      return withLedger(connection, result, async () => {});
    });
    const details = { hint: 'Zqx', cause: new Error('Zqx') };
    const bug = Object.assign(new TypeError('a\n    at Zqx (a.js:1:1)'), { code: 'ZQX' });
    for (const error of [new ApiError('Zqx', details), new SetupError('Zqx', details), bug, 'Zqx'])
      await during(() => Promise.reject(error));

    expect(leaksIn(shown(heard))).toEqual([]);
    const [api, setup, redactedBug] = heard.filter((each) => each instanceof Error);
    expect(api).toBeInstanceOf(ApiError);
    expect(setup).toBeInstanceOf(SetupError);
    expect(redactedBug.stack).toMatch(/TypeError.*redaction.test.js/s);
  });
});

describe('without redact', () => {
  const REASON = "The birthDate '1931-03-09' is too early.";

  test('an echo of the record is cut out, and the reason stays', async () => {
    const world = await createWorld(QUICK);
    const cases = Object.entries(ECHOES).flatMap(([name, echo]) => [
      [name, (body) => `<html><p>${REASON}</p><p>Got ${echo(body)}</p></html>`],
      [name, (body) => ({ message: `Got ${echo(body)} Error: ${REASON}` })],
    ]);
    world.write(
      'students',
      cases.map((_, index) => marked(index)),
    );
    world.gateway.intercept = ({ endpoint, body }) =>
      endpoint && { status: 400, body: cases[JSON.parse(body).studentUniqueId.slice(6)][1](body) };
    const { findings } = await world.call('send');
    expect(findings).toHaveLength(cases.length);
    for (const { line, message, summary } of findings) {
      const [name] = cases[line - 1];
      expect(message, name).toContain(REASON);
      expect(message + summary, name).not.toMatch(/zqx|7731|eyJ/i);
    }
  });

  test('an echo is cut out of a redirect, and out of a list of complaints', async () => {
    const world = await createWorld(QUICK);
    world.write('students', [marked(1)]);
    for (const answer of [
      FAULTS['a redirect elsewhere'],
      ({ body }) => ({ status: 400, body: { message: 'No.', errors: JSON.parse(body) } }),
      ({ body }) => ({ status: 400, body: { errors: { [ECHOES.form(body)]: ['No.'] } } }),
    ]) {
      world.gateway.intercept = (request) => request.endpoint && answer(request);
      const text = await handedOver(world, 'send');
      expect(text).toMatch(/No\.|redirects to http:\/\/zqx.invalid/);
      expect(text).not.toMatch(/Zqx(first|middle|last)/);
    }
  });

  test('an echo of the secret or the token is cut out', async () => {
    const secret = 'zq"x&<7731>+%41';
    const world = await createWorld(QUICK);
    world.write('students', [marked(1)]);
    world.gateway.intercept = ({ path }) =>
      path.endsWith('/token')
        ? { status: 401, body: `Bad ${ECHOES.entities(secret)} ${encodeURIComponent(secret)}` }
        : undefined;
    const set = { 'edfi_api.client_secret': secret };
    await expect(world.call('send', { set })).rejects.toThrow('(401: Bad … …)');

    world.gateway.intercept = ({ endpoint, headers }) =>
      endpoint && { status: 403, body: `Denied to ${headers.authorization.slice(7)}` };
    expect((await world.call('send')).findings[0].message).toBe('Denied to …');
  });

  test('a problem that has waited on disk keeps its words', async () => {
    const world = await createWorld(QUICK);
    world.write('students', [marked(1)]);
    world.gateway.intercept = ({ endpoint }) => endpoint && { status: 403, body: 'Denied.' };
    expect((await world.call('deleteRecords')).findings).toMatchObject([
      { summary: 'Denied.', hint: expect.stringContaining('claim set') },
    ]);
  });

  test('a first row that may be no header is not listed as columns', async () => {
    const operations = [
      { operation: 'add_columns', columns: { year: '2026' } },
      { operation: 'map_values', column: 'sex', mapping: { Female: 'F' } },
    ];
    const { stderr } = await createProject(
      {
        sources: { rows: { file: 'in.csv' } },
        transformations: { changed: { source: '$sources.rows', operations } },
        destinations: { out: { source: '$transformations.changed' } },
      },
      { 'in.csv': 'Zqxfirst,Zqxlast,Female\nBo,Li,Male\n' },
    ).cli();
    expect(stderr).toMatch(/no column named sex.*in.csv.*header_rows/s);
    expect(leaksIn(stderr)).toEqual([]);
  });
});
