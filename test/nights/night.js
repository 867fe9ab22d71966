// The runs of one night, and the events that choose their commands.
import { kill } from './faults.js';
import { Run } from './run.js';

export class Night {
  /** `{ first, second, startsAtOnce }`, if two of the runs overlap. */
  overlap = undefined;
  endsWithOperator = false;

  constructor(world, number, sets) {
    this.world = world;
    this.number = number;
    this.runs = sets.map((set) => new Run(world, set));
  }

  runOf(set) {
    return this.runs.find((run) => run.set === set);
  }

  addRun(set) {
    this.runs.push(new Run(this.world, set));
    return this.runs.at(-1);
  }

  async play() {
    const { world, overlap } = this;
    for (const set of world.sets) set.export(this.number);
    const pair = overlap ? [overlap.first, overlap.second] : [];
    // Restoring the state folder would undo the other run's work too, so such a kill must be real.
    const usesCli = pair.some((run) => run.usesCli || run.mayBeKilled);
    for (const run of pair) run.usesCli = usesCli;
    if (overlap) await world.play(pair, overlap.startsAtOnce);
    for (const run of this.runs) if (!pair.includes(run)) await world.play([run]);
  }
}

export function verify({ set, night }) {
  night.runOf(set).verify = true;
}

export function plainSend({ set, night }) {
  night.runOf(set).command = 'send';
}

export function useCli(event) {
  event.night.runOf(event.set).usesCli = true;
  if (event.random.chance(0.7)) return kill(event);
}

/** The operator follows the advice to adopt on a night that may have faults of its own. */
export function adoptEarly({ world, set, night }) {
  const run = night.runOf(set);
  if (run.command === 'sync') run.adopt = world.operator.toAdopt(set);
}

/** Data sets do not keep in step: those whose run has nothing special about it may sit a night out. */
export function skipOtherRuns({ set, night }) {
  const isSpecial = (run) => run.faults.length > 0 || run.flags.length > 0 || run.usesCli;
  night.runs = night.runs.filter((run) => run.set === set || isSpecial(run));
}

export function callOperator({ night }) {
  night.endsWithOperator = true;
}
