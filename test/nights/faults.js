// Events that befall a run's requests. A fault is called as the gateway's `intercept` is.
import { setTimeout as sleep } from 'node:timers/promises';
import { transfer } from './changes.js';

const html = (status, title) => ({
  status,
  headers: { 'content-type': 'text/html' },
  body: `<!doctype html><html><body><h1>${title}</h1></body></html>`,
});

export const FRONT_PAGE = { path: '/welcome', answer: html(200, 'Welcome') };

const ANSWERS = {
  'a 302 to a front page': { status: 302, headers: { location: FRONT_PAGE.path } },
  'a 302 to the root': { status: 302, headers: { location: '/' } },
  '200 {"error"}': {
    headers: { 'content-type': 'application/json' },
    body: { error: 'The upstream service is not available.' },
  },
  'an HTML 200': html(200, 'Down for maintenance'),
  'an HTML 404': html(404, 'Not Found'),
  403: { status: 403, body: { message: 'Access to the resource could not be authorized.' } },
  503: html(503, 'Service Unavailable'),
};

const KINDS = {
  request: () => true,
  'data request': ({ endpoint }) => !!endpoint,
  'data GET': ({ endpoint, method }) => !!endpoint && method === 'GET',
  'GET by id': ({ endpoint, method, path }) => method === 'GET' && path.includes(`/${endpoint}/`),
  POST: ({ endpoint, method }) => !!endpoint && method === 'POST',
  DELETE: ({ method }) => method === 'DELETE',
};

/** Picks out `count` requests of one kind, from a random one on. */
function target(random, kinds, count = 1) {
  const kind = random.pick(kinds);
  const first = kind === 'request' ? random.integer(1, 8) : random.pick([1, 1, 1, 1, 2, 2, 3, 6]);
  const further = count === Infinity ? ' and all later' : ` and the next ${count - 1}`;
  let seen = 0;
  return {
    words: `${kind} ${first}${count > 1 ? further : ''}`,
    matches: (request) => KINDS[kind](request) && ++seen >= first && seen < first + count,
  };
}

export function faultyGateway({ set, random, night }) {
  const name = random.pick(Object.keys(ANSWERS));
  const { words, matches } = target(random, Object.keys(KINDS), random.pick([1, 3, Infinity]));
  const run = night.runOf(set);
  run.hasFaultyGateway = true;
  run.faults.push((request) => (matches(request) ? ANSWERS[name] : undefined));
  return `the gateway answers ${set.label}'s ${words} with ${name}`;
}

export function lostReply({ set, random, night }) {
  const { words, matches } = target(random, ['POST', 'DELETE']);
  const isTimeout = random.chance(0.2);
  const isRetryRefused = random.chance(0.7);
  let lost;
  night.runOf(set).faults.push(async (request, pass) => {
    const text = request.method + request.path + request.body;
    if (text === lost) return isRetryRefused ? { status: 429 } : undefined;
    if (!matches(request)) return;
    lost = text;
    await pass();
    return isTimeout ? html(504, 'Gateway Timeout') : 'drop';
  });
  const fate = `its reply is ${isTimeout ? 'a 504' : 'lost'}`;
  return `${set.label}'s ${words} lands, ${fate}${isRetryRefused ? ', and retries get 429' : ''}`;
}

/** Longer than the ledger keeps its writes in memory. */
const FLUSH_MS = 300;

export function kill({ set, random, night }) {
  const { words, matches } = target(random, ['request', 'data GET', 'POST', 'POST', 'DELETE']);
  const lands = random.chance(0.6);
  const isSlow = random.chance(0.1);
  const run = night.runOf(set);
  // Overlapping runs need real processes for a kill, and those are slow to start.
  if (night.overlap && random.chance(0.6)) return;
  run.mayBeKilled = true;
  run.faults.push(async (request, pass) => {
    if (!matches(request)) return;
    if (lands) await pass();
    if (isSlow) await sleep(FLUSH_MS);
    run.kill();
    return 'drop';
  });
  const when = `${isSlow ? 'a while ' : ''}${lands ? 'after' : 'before'}`;
  return `${set.label} is to be killed ${when} its ${words} lands`;
}

/**
 * A second run, of either data set, starts while a write of the first is under way. That write is
 * held until the second run ends, or for a bounded time, since the second may be waiting for it.
 */
export function overlap(event) {
  const { world, set, random, night } = event;
  const first = night.runOf(set);
  const other = world.sets.find((each) => each !== set);
  const second = other && random.chance(0.8) ? night.runOf(other) : night.addRun(set);
  const change = second.set !== set && random.chance(0.7) && transfer(event);
  const { words, matches } = target(random, ['DELETE', 'DELETE', 'POST', 'GET by id']);
  const startsAtOnce = random.chance(0.3);
  const holdsReply = random.chance(0.4);

  const jitter = async ({ endpoint }) => {
    if (endpoint && random.chance(0.3)) await sleep(random.integer(1, 8));
  };
  first.faults.push(jitter, async (request, pass) => {
    if (!matches(request)) return;
    const reply = holdsReply ? await pass() : undefined;
    await Promise.race([second.start(), sleep(second.usesCli ? 900 : 90)]);
    return reply;
  });
  second.faults.push(jitter);
  night.overlap = { first, second, startsAtOnce };

  const start = startsAtOnce ? 'at the same time' : 'then';
  const held = `${set.label}'s ${words} is held ${holdsReply ? 'after' : 'before'} it lands`;
  return `${change ? `${change}; ` : ''}${held}, and a run of ${second.set.label} starts ${start}`;
}
