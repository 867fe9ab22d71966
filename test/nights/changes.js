// Events in the source systems. Each returns its line of the story, or nothing if it cannot happen.
import { times } from './data-set.js';
import {
  ASSESSMENTS,
  ENROLLMENTS,
  edited,
  endpointOf,
  endpointOfFile,
  enrollmentOf,
  labelOf,
  listed,
  newRecord,
  respelt,
  STUDENTS,
} from './records.js';

const parents = (set, random, count) =>
  random.sample(set.records(STUDENTS, ASSESSMENTS), count, labelOf);

const newFileName = (endpoint, random) => `${endpoint}/${random.word()}.jsonl`;

export function edit({ set, random }) {
  const records = random.sample(set.records(), random.integer(1, 3), labelOf);
  for (const record of records) set.replace(record, edited(record, random));
  return `${set.label} edits ${listed(records)}`;
}

export function add({ set, random }) {
  const count = random.chance(0.05) ? 12 : random.integer(1, 3);
  const endpoint = random.pick([STUDENTS, STUDENTS, ASSESSMENTS]);
  const records = times(count, () => newRecord(endpoint, random));
  if (endpoint === STUDENTS && random.chance(0.5)) records.push(enrollmentOf(records[0], random));
  for (const record of records) set.add(record, random);
  return `${set.label} adds ${listed(records)}`;
}

export function withdraw({ set, random }) {
  const records = parents(set, random, random.chance(0.04) ? 18 : random.integer(1, 2));
  for (const record of records) set.withdraw(record);
  return `${set.label} withdraws ${listed(records)}`;
}

export function changeEntryDate({ set, random }) {
  const [old] = random.sample(set.records(ENROLLMENTS), 1, labelOf);
  const record = old && enrollmentOf(old.studentReference, random);
  if (!record || set.has(record)) return;
  set.replace(old, record);
  return `${set.label} changes ${labelOf(old)} to ${labelOf(record)}`;
}

export function bringBack({ set, random }) {
  const records = [];
  for (const family of set.withdrawn.splice(-random.integer(1, 3))) {
    if (set.has(family[0])) continue;
    for (const record of family) set.add(record, random);
    records.push(...family);
  }
  if (records.length > 0) return `${set.label} brings back ${listed(records)}`;
}

export function moveToOtherFile({ set, random }) {
  const [record] = random.sample(set.records(), 1, labelOf);
  if (record) return moveOut(set, record, random);
}

export function moveOut(set, record, random) {
  const from = set.fileOf(record);
  const others = set.filesOf(endpointOf(record)).filter((file) => file !== from);
  const isNew = random.chance(0.15) || others.length === 0;
  const to = isNew ? newFileName(endpointOf(record), random) : random.pick(others);
  set.move(record, to);
  return `${set.label} moves ${labelOf(record)} from ${from} to ${to}`;
}

/** Some records stay in the first data set too, so that both hold them. */
export function transfer({ world, set, random }) {
  const to = world.sets.find((other) => other !== set);
  const [record] = parents(set, random, 1);
  if (!to || !record) return;
  const [stays, isRespelt, isEdited] = [0.3, 0.15, 0.3].map((each) => random.chance(each));
  const family = set.familyOf(record).map((each) => (isRespelt ? respelt(each) : each));
  if (isEdited) family[0] = edited(family[0], random);
  if (to.has(family[0])) return;
  for (const member of family) to.add(member, random);
  if (!stays) set.withdraw(record);
  const verb = stays ? 'shares' : 'transfers';
  const form = `${isEdited ? ', edited' : ''}${isRespelt ? `, as ${labelOf(family[0])}` : ''}`;
  return `${set.label} ${verb} ${labelOf(record)} ${stays ? 'with' : 'to'} ${to.label}${form}`;
}

export function respell({ set, random }) {
  const [record] = parents(set, random, 1);
  if (!record || set.has(respelt(record))) return;
  for (const member of set.familyOf(record)) set.replace(member, respelt(member));
  return `${set.label} respells ${labelOf(record)} as ${labelOf(respelt(record))}`;
}

export function addTwin({ set, random }) {
  const [record] = parents(set, random, 1);
  if (!record || set.has(respelt(record))) return;
  const twin = edited(respelt(record), random);
  return `${set.label} adds the twin ${labelOf(twin)} to ${set.add(twin, random)}`;
}

/** Drops one of each two keys that differ only in letter case. */
export function dropTwins({ set, random }) {
  const records = set.records(STUDENTS, ASSESSMENTS);
  const labels = new Set(records.map(labelOf));
  const dropsUpper = random.chance(0.5);
  const twins = records.filter(
    (record) =>
      labels.has(labelOf(respelt(record))) && /[A-Z]/.test(labelOf(record)) === dropsUpper,
  );
  for (const twin of twins) set.withdraw(twin);
  if (twins.length > 0) return `${set.label} drops the twin ${listed(twins)}`;
}

export function renameFile({ set, random }) {
  const [from] = random.sample([...set.files.keys()], 1, String);
  const to = newFileName(endpointOfFile(from), random);
  set.files.set(to, set.files.get(from));
  set.files.delete(from);
  set.formerFiles.add(from);
  return `${set.label} renames ${from} to ${to}`;
}
