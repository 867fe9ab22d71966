import { Night } from './night.js';
import { Violation } from './oracle.js';
import { Random } from './random.js';
import { Summary } from './summary.js';
import { World } from './world.js';

/** Plays a plan up to its first violation, and returns that with its story, if there is one. */
export async function playSchedule(plan, summary = new Summary()) {
  const world = await World.start(plan, summary);
  const setOf = (label) => world.sets.find((set) => set.label === label);
  let number = 0;
  try {
    for (const { labels, events } of plan.nights) {
      const night = new Night(world, ++number, labels.map(setOf));
      world.story.addHeading(`Night ${number}`);
      for (const { apply, label, seed } of events) {
        world.story.add(apply({ world, night, set: setOf(label), random: new Random(seed) }));
      }
      summary.nights++;
      await night.play();
      world.letHoursPass();
      if (!night.endsWithOperator && number < plan.nights.length) continue;
      await world.operator.putRight();
      summary.recoveries++;
    }
  } catch (error) {
    if (!(error instanceof Violation))
      throw new Error(`The simulation broke down.\n${world.story}`, { cause: error });
    return { kind: error.kind, night: number, story: `${world.story}\nVIOLATION ${error.message}` };
  } finally {
    world.close();
  }
}
