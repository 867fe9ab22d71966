import { appendFileSync, cpSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';

const STUDENTS = 20_000;
const CATEGORIES = ['Excused Absence', 'Unexcused Absence', 'Tardy'];
const NEEDED = /^(\w+Descriptors|localEducationAgencies|schools|sessions)\./;

export const EVENTS = 'studentSchoolAttendanceEvents';

/** Each day has every student once, in an order that jumps about as a real export's does. */
export function attendanceEvent(index) {
  const student = (index * 7919) % STUDENTS;
  const schoolId = 410001 + (student % 2);
  const day = new Date(Date.UTC(2025, 7, 25 + Math.floor(index / STUDENTS)));
  return {
    attendanceEventCategoryDescriptor: `uri://ed-fi.org/AttendanceEventCategoryDescriptor#${CATEGORIES[index % 3]}`,
    eventDate: day.toISOString().slice(0, 10),
    schoolReference: { schoolId },
    sessionReference: { schoolId, schoolYear: 2026, sessionName: 'Fall' },
    studentReference: { studentUniqueId: String(600_000 + student) },
    attendanceEventReason: 'Reported by a parent',
    eventDuration: index % 4 ? 1 : 0.5,
  };
}

const student = (index) => ({
  studentUniqueId: String(600_000 + index),
  firstName: 'Ada',
  lastSurname: `Okoro${index}`,
  birthDate: '2014-03-09',
});

/** Every event fails, in one of three ways. The last gives each line a message of its own. */
function faultyEvent(index) {
  const event = attendanceEvent(index);
  if (index % 3 === 0) event.attendanceEventCategoryDescriptor += 's';
  else if (index % 3 === 1) event.studentReference.studentUniqueId += 'x';
  else event.eventDuration = 2 + index;
  return event;
}

export function writeDistrict(folder, events, faulty) {
  cpSync(new URL('../fixtures/clean', import.meta.url), folder, { recursive: true });
  for (const file of readdirSync(folder)) if (!NEEDED.test(file)) rmSync(join(folder, file));
  writeRecords(join(folder, 'students.jsonl'), STUDENTS, student);
  writeRecords(join(folder, `${EVENTS}.jsonl`), events, faulty ? faultyEvent : attendanceEvent);
}

function writeRecords(file, count, make) {
  writeLines(file, count, (index) => JSON.stringify(make(index)));
}

export function writeLines(file, count, make) {
  for (let start = 0; start < count; start += 10_000) {
    const size = Math.min(10_000, count - start);
    appendFileSync(file, Array.from({ length: size }, (_, at) => `${make(start + at)}\n`).join(''));
  }
}
