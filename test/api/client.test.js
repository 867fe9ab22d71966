import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test } from 'vitest';
import { backoffMs } from '../../dist/api/pacing.js';
import { startGateway } from '../support/gateway.js';
import { student, students } from '../support/records.js';
import { createWorld } from '../support/world.js';

const isPost = ({ method, endpoint }) => method === 'POST' && endpoint;

async function worldWith(count, options) {
  const world = await createWorld(options);
  world.write('students', students(count));
  return world;
}

describe('tokens', () => {
  test('the pool shares one, and renews it once when it is refused', async () => {
    const world = await worldWith(60);
    let first;
    world.gateway.intercept = (request) => {
      if (!isPost(request)) return;
      first ??= request.headers.authorization;
      if (request.headers.authorization === first && world.requests('POST').length > 20)
        return { status: 401 };
    };
    await world.call('send');
    expect(await world.studentIds()).toHaveLength(60);
    expect(world.tokens()).toBe(2);
  });

  test('one is renewed before it expires', async () => {
    const world = await worldWith(12, { settings: { connection: { pool_size: 1 } } });
    world.gateway.intercept = async (request, pass) => {
      if (isPost(request)) return sleep(30);
      const answer = await pass();
      return { ...answer, body: answer.body.replace('"expires_in":1800', '"expires_in":0.2') };
    };
    await world.call('send');
    expect(world.tokens()).toBeGreaterThan(1);
    expect(world.requests('POST')).toHaveLength(12);
  });

  test('a request that has waited past the end of its token takes the next one', async () => {
    const world = await worldWith(12, { settings: { connection: { pool_size: 'auto' } } });
    const used = new Set();
    let refusals = 0;
    world.gateway.intercept = async (request, pass) => {
      if (!isPost(request)) return pass();
      used.add(request.headers.authorization);
      if (used.size > 1 || world.requests('POST').length <= 4) return sleep(20);
      refusals++;
      return { status: 401 };
    };
    await world.call('send');
    expect(await world.studentIds()).toHaveLength(12);
    expect(refusals).toBeLessThanOrEqual(3);
  });

  test('an API that refuses every token gets two', async () => {
    const world = await worldWith(50);
    world.gateway.intercept = (request) => (isPost(request) ? { status: 401 } : undefined);
    expect((await world.cli('send')).code).toBe(3);
    expect(world.tokens()).toBe(2);
  });

  test('wrong credentials exit 3, and the secret is not shown', async () => {
    const world = await worldWith(1, {
      settings: { log_level: 'DEBUG', edfi_api: { client_secret: 'hunter2' } },
    });
    const { code, stdout, stderr } = await world.cli('send --results-file r.json');
    expect(code).toBe(3);
    expect(stderr).toContain('refused the credentials');
    expect(stdout + stderr + world.text('r.json')).not.toContain('hunter2');
  });
});

describe('retries', () => {
  test('wait 0.1 s times the factor to the power of the attempt, up to 30 s', () => {
    const waits = Array.from({ length: 50 }, () => backoffMs(2, 3));
    expect(Math.min(...waits)).toBeGreaterThanOrEqual(600);
    expect(Math.max(...waits)).toBeLessThanOrEqual(1000);
    expect(new Set(waits).size).toBeGreaterThan(1);
    expect(backoffMs(2, 20)).toBe(30_000);
  });

  test.each([
    ['a listed status', () => ({ status: 503 })],
    ['a dropped connection', () => 'drop'],
    [
      'a race for a key',
      () => ({ status: 409, body: { type: 'urn:ed-fi:api:data-conflict:multi-user-conflict' } }),
    ],
    ['a timeout', () => sleep(2500, 'drop')],
  ])('get past %s', async (_, fault) => {
    const world = await worldWith(10, { settings: { connection: { timeout: 0.5 } } });
    const seen = new Set();
    world.gateway.intercept = (request) =>
      isPost(request) && !seen.has(request.body) && seen.add(request.body) ? fault() : undefined;
    expect((await world.call('send')).totals).toMatchObject({ succeeded: 10, failed: 0 });
    expect(await world.studentIds()).toHaveLength(10);
  });

  test('Retry-After holds the whole pool', async () => {
    const world = await worldWith(30, { settings: { connection: { pool_size: 3 } } });
    world.gateway.intercept = (request) => {
      if (!isPost(request)) return;
      return world.requests('POST').length === 1
        ? { status: 429, headers: { 'retry-after': '1' } }
        : sleep(100).then(() => undefined);
    };
    await world.call('send');
    const [first, ...rest] = world.requests('POST');
    expect(rest.filter(({ at }) => at - first.at < 950).length).toBeLessThanOrEqual(4);
    expect(await world.studentIds()).toHaveLength(30);
  });

  test('an API that stays down ends the run, and the next run finishes', async () => {
    const world = await worldWith(200);
    world.gateway.intercept = (request) =>
      request.endpoint && world.requests('POST').length > 20 ? { status: 503 } : undefined;
    await expect(world.call('send')).rejects.toMatchObject({ name: 'ApiError' });
    expect(world.requests('POST').length).toBeLessThan(120);
    world.gateway.intercept = undefined;
    expect((await world.call('send')).totals.skipped).toBe(20);
    expect(await world.studentIds()).toHaveLength(200);
  });

  test('a record that always gives 500 fails alone', async () => {
    const world = await worldWith(5, { settings: { connection: { pool_size: 1 } } });
    world.gateway.intercept = ({ body }) => (body.includes('"N2"') ? { status: 500 } : undefined);
    expect((await world.cli('send')).code).toBe(1);
    expect(await world.studentIds()).toEqual(['N0', 'N1', 'N3', 'N4']);
  });
});

test('pool_size is a ceiling that is reached', async () => {
  const world = await worldWith(40, {
    sandbox: { latencyMs: 20 },
    settings: { connection: { pool_size: 4 } },
  });
  await world.call('send');
  expect(world.gateway.mostBusy).toBe(4);
});

test('rate_limit spaces the requests', async () => {
  const world = await worldWith(21, { settings: { connection: { rate_limit: 50 } } });
  const start = performance.now();
  await world.call('send');
  expect(world.requests('POST').at(-1).at - start).toBeGreaterThan(400);
});

test.each([
  [
    400,
    { message: 'The request is invalid.', modelState: { 'request.birthDate': ['Bad date.'] } },
    'api-invalid',
    ['Bad date.'],
  ],
  [
    400,
    { message: "Validation of 'X' failed.\nStudent reference could not be resolved." },
    'api-unresolved-reference',
    ["Validation of 'X' failed. Student reference could not be resolved."],
  ],
  [
    400,
    { detail: 'Not valid.', validationErrors: { '$.a': ['One.'] }, errors: ['Two.'] },
    'api-invalid',
    ['Not valid. One.', 'Two.'],
  ],
  [
    409,
    { type: 'urn:ed-fi:api:data-conflict:unresolved-reference', detail: 'No school.' },
    'api-unresolved-reference',
    ['No school.'],
  ],
  [
    403,
    '<html><style>p{}</style><h1>Blocked</h1> by gateway</html>',
    'api-forbidden',
    ['Blocked by gateway'],
  ],
  [
    200,
    '<html>Please sign in</html>',
    'api-refused',
    [expect.stringMatching(/no receipt.* It says: Please sign in$/)],
  ],
  [404, '', 'api-refused', ['The API gave no reason.']],
  [
    400,
    { message: `Cannot read ${JSON.stringify(student(1))}` },
    'api-invalid',
    ['Cannot read {…}'],
  ],
])('reads the answer %d %j', async (status, body, rule, messages) => {
  const world = await worldWith(1);
  world.gateway.intercept = (request) => (isPost(request) ? { status, body } : undefined);
  const { findings } = await world.call('send');
  expect(findings).toMatchObject(messages.map((message) => ({ rule, status, message, line: 1 })));
  world.gateway.intercept = undefined;
  await world.call('send');
  expect(await world.studentIds()).toEqual(['N0']);
});

test('credentials do not follow a redirect to another origin', async () => {
  const world = await worldWith(1);
  const other = await startGateway(world.sandbox.url);
  onTestFinished(other.close);
  world.gateway.intercept = ({ method, path }) =>
    method === 'POST' ? { status: 307, headers: { location: other.url + path } } : undefined;
  await expect(world.call('send')).rejects.toThrow(/another origin/);
  expect(other.log).toEqual([]);
});

test('metadata is cached until -w', async () => {
  const world = await worldWith(1);
  const downloads = () =>
    world.gateway.log.filter(({ path }) => path.endsWith('swagger.json')).length;
  await world.call('validate');
  await world.call('validate');
  expect(downloads()).toBe(2);
  await world.cli('validate -w');
  expect(downloads()).toBe(4);
});
