// Events in which somebody else changes the database, past lightbeam and its ledger.
import {
  ASSESSMENTS,
  ENDPOINTS,
  edited,
  endpointOf,
  enrollmentOf,
  labelOf,
  listed,
  newRecord,
  STUDENTS,
  tableOf,
} from './records.js';

export function othersAdd({ world, random }) {
  const student = newRecord(STUDENTS, random, 'other-');
  const records = [
    student,
    enrollmentOf(student, random),
    newRecord(ASSESSMENTS, random, 'other-'),
  ];
  for (const record of records) {
    world.database.upsert(tableOf(endpointOf(record)), record);
    world.oracle.putByOthers(record);
  }
  return `others add ${listed(records)}`;
}

function rowsOf({ world, set }, endpoint) {
  const keys = new Set(set.records(endpoint).map(world.keyOf));
  return world.rows(endpoint).filter((row) => keys.has(world.keyOf(row)));
}

/** Only `--verify` can notice these events, so it often follows them. */
function meddled({ world, set, random, night }, rows, verb) {
  if (rows.length === 0) return;
  for (const row of rows) world.oracle.changedByOthers(row);
  if (random.chance(0.7)) night.runOf(set).verify = true;
  return `others ${verb} ${listed(rows)}`;
}

export function othersDelete(event) {
  const { world, random } = event;
  const endpoint = random.pick(ENDPOINTS);
  const rows = random.sample(rowsOf(event, endpoint), random.pick([1, 5, 15]), labelOf);
  const isDeleted = (row) => world.database.remove(tableOf(endpoint), row) === 204;
  const deleted = rows.filter(isDeleted);
  for (const row of deleted) world.oracle.deletedByOthers(row);
  return meddled(event, deleted, 'delete');
}

export function othersEdit(event) {
  const { random } = event;
  const endpoint = random.pick(ENDPOINTS);
  const rows = random.sample(rowsOf(event, endpoint), random.integer(1, 4), labelOf);
  for (const row of rows) Object.assign(row, edited(row, random));
  return meddled(event, rows, 'edit');
}

/** The row keeps its id, and is theirs from then on. */
export function othersRekey(event) {
  const { world, random } = event;
  const [row] = random.sample(rowsOf(event, ASSESSMENTS), 1, labelOf);
  if (!row) return;
  const line = meddled(event, [row], 'give a key of their own to');
  world.oracle.putByOthers(Object.assign(row, newRecord(ASSESSMENTS, random, 'other-')));
  return line;
}
