import { AdaptiveController } from '../../dist/api/adaptive/controller.js';

const REQUEST = { method: 'POST', path: '/data/v3/ed-fi/students' };
const REFUSAL_MS = 1;

/**
 * Runs `pool_size: auto` against a queue before some workers, in simulated time. Each function of
 * the server gets `{ seconds, held }`: the time, and the number of requests that it holds.
 */
export function simulate({
  seconds,
  workers,
  ms = () => 40,
  refuse = () => 0,
  clientStarts = [0],
}) {
  const events = [];
  const queue = [];
  const log = [];
  let [now, busy] = [0, 0];
  const state = () => ({ seconds: now / 1000, held: busy + queue.length });
  const after = (delay, run) => {
    const at = now + delay;
    events.splice(events.findLastIndex((each) => each.at > at) + 1, 0, { at, run });
  };

  function work() {
    for (; queue.length > 0 && busy < workers(state()); busy++) {
      const answer = queue.shift();
      after(ms(state()), () => {
        busy--;
        answer(201);
        work();
      });
    }
  }

  function client() {
    const controller = new AdaptiveController(64);
    let [underWay, heldUntil] = [0, 0];
    const hold = (delay) => {
      if (delay <= 0 || now + delay <= heldUntil) return;
      heldUntil = now + delay;
      after(delay, fill);
    };
    function send() {
      const beganAt = now;
      const answer = (status) => {
        log.push({ seconds: now / 1000, status, ms: now - beganAt });
        underWay--;
        hold(controller.ended(REQUEST, status, beganAt, now));
        after(0, fill);
      };
      underWay++;
      hold(controller.began(now));
      const status = refuse(state());
      if (status) after(REFUSAL_MS, () => answer(status));
      else work(queue.push(answer));
    }
    function fill() {
      while (underWay < controller.level && now >= heldUntil) send();
    }
    return fill;
  }

  for (const start of clientStarts) after(start * 1000, client());
  while (now < seconds * 1000) {
    const event = events.pop();
    now = event.at;
    event.run();
  }
  return (from = 0, to = seconds) => figuresOf(log, from, to);
}

function figuresOf(log, from, to) {
  const all = log.filter(({ seconds }) => seconds >= from && seconds < to);
  const accepted = all.filter(({ status }) => status === 201);
  return {
    perSecond: accepted.length / (to - from),
    refused: 1 - accepted.length / all.length,
    meanMs: accepted.reduce((sum, { ms }) => sum + ms, 0) / accepted.length,
  };
}

/** Answers 429 once a bucket of `burst` requests, which refills at `perSecond`, is empty. */
export function rateLimit(perSecond, burst, isOn = () => true) {
  let [left, last] = [burst, 0];
  return ({ seconds }) => {
    [left, last] = [Math.min(burst, left + (seconds - last) * perSecond), seconds];
    if (!isOn(seconds)) return 0;
    return left < 1 ? 429 : void left--;
  };
}
