// Which events happen on which night. A plan is plain data, so that it can be cut down and replayed.
import * as changes from './changes.js';
import * as faults from './faults.js';
import * as identities from './identities.js';
import * as mishaps from './mishaps.js';
import * as night from './night.js';
import * as others from './others.js';
import { Random } from './random.js';

export const NIGHTS_IN_A_SCHEDULE = 20;

/** Each event and its chance on a night, in the order in which they are applied. */
const CHANCES = [
  [changes.dropTwins, 0.6],
  [changes.bringBack, 0.35],
  [changes.edit, 0.5],
  [changes.add, 0.45],
  [changes.withdraw, 0.55],
  [changes.changeEntryDate, 0.15],
  [changes.moveToOtherFile, 0.2],
  [changes.transfer, 0.3],
  [changes.respell, 0.15],
  [changes.addTwin, 0.05],
  [changes.renameFile, 0.06],
  [identities.moveFolder, 0.015],
  [identities.newName, 0.01],
  [identities.newClient, 0.01],
  [others.othersAdd, 0.05],
  [others.othersDelete, 0.05],
  [others.othersEdit, 0.02],
  [others.othersRekey, 0.02],
  [mishaps.missingFile, 0.09],
  [mishaps.wrongFile, 0.04],
  [mishaps.cutOffFile, 0.04],
  [night.verify, 0.08],
  [night.plainSend, 0.06],
  [night.adoptEarly, 0.3],
  [night.useCli, 0.012],
  [faults.overlap, 0.08],
  [faults.faultyGateway, 0.2],
  [faults.lostReply, 0.12],
  [faults.kill, 0.18],
  [night.skipOtherRuns, 0.75],
  [night.callOperator, 0.07],
];

export function planSchedule(seed, length = NIGHTS_IN_A_SCHEDULE) {
  const random = new Random(seed);
  const plan = {
    seed,
    engine: random.pick(['sqlserver', 'postgresql']),
    labels: random.pick([['east'], ['east', 'west']]),
    poolSize: random.pick([1, 2, 4]),
    nights: [],
  };
  for (let number = 1; number <= length; number++) {
    // Most of a night's events meet one data set, so that they meet each other.
    const labels = random.chance(0.5) ? plan.labels : plan.labels.toReversed();
    const focus = random.pick(labels);
    const events = CHANCES.filter(([, chance]) => random.chance(chance)).map(([apply]) => ({
      apply,
      label: random.chance(0.8) ? focus : random.pick(labels),
      seed: `${seed}/${number}/${apply.name}`,
    }));
    plan.nights.push({ labels, events });
  }
  return plan;
}
