// Events after which the ledger knows a data set by another name, or under another client.
import { join } from 'node:path';

function leaveIdentity(world, set) {
  set.formerIdentities.push({ name: set.name, clientId: world.clientId });
  world.oracle.identityChanged(set);
}

export function moveFolder({ world, set, random }) {
  const folder = `${set.label}-${random.word()}`;
  if (!set.syncName) leaveIdentity(world, set);
  set.folder = join(world.root, folder);
  return `${set.label}'s data_dir moves to ${folder}${set.syncName ? ', under its sync.name' : ''}`;
}

export function newName({ world, set, random }) {
  leaveIdentity(world, set);
  set.syncName = `${set.label}-${random.word()}`;
  return `${set.label}'s sync.name becomes ${set.syncName}`;
}

export function newClient({ world, random }) {
  for (const set of world.sets) leaveIdentity(world, set);
  world.clientId = random.word();
  return 'the client id changes';
}
