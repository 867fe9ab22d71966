import { playSchedule } from './schedule.js';

/** Takes nights and then events out of a plan, for as long as the same kind of violation remains. */
export async function shorten(plan, violation) {
  let nights = plan.nights.slice(0, violation.night);
  let shortest = violation;

  async function attempt(fewer) {
    const found = await playSchedule({ ...plan, nights: fewer });
    if (found?.kind !== violation.kind) return;
    nights = fewer.slice(0, found.night);
    shortest = found;
  }

  async function dropNights() {
    for (const night of nights.toReversed()) {
      if (nights.includes(night)) await attempt(nights.filter((other) => other !== night));
    }
  }

  await dropNights();
  for (const event of nights.flatMap(({ events }) => events).reverse()) {
    await attempt(
      nights.map((night) => ({ ...night, events: night.events.filter((each) => each !== event) })),
    );
  }
  await dropNights();
  return shortest;
}
