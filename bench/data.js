import { appendFileSync, cpSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';

const STUDENTS = 20_000;
const CATEGORIES = ['Excused Absence', 'Unexcused Absence', 'Tardy'];
const NEEDED =
  /^(\w+Descriptors|localEducationAgencies|schools|sessions|assessments|objectiveAssessments)\./;

export const RESULTS = 'studentAssessments';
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

const placeInDay = new Map(
  Array.from({ length: STUDENTS }, (_, at) => [
    attendanceEvent(at).studentReference.studentUniqueId,
    at,
  ]),
);

/** The inverse of `attendanceEvent`. */
export function indexOfEvent({ eventDate, studentReference }) {
  const day = (Date.parse(eventDate) - Date.UTC(2025, 7, 25)) / 86_400_000;
  return day * STUDENTS + placeInDay.get(studentReference.studentUniqueId);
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

const ASSESSMENT = { assessmentIdentifier: 'LF-MATH', namespace: 'uri://larkspur.example' };
const OBJECTIVES = ['Number', 'Fractions', 'Geometry'];

const scoresOf = (index, count) =>
  ['Scale score', 'Raw score'].slice(0, count).map((method, at) => ({
    assessmentReportingMethodDescriptor: `uri://ed-fi.org/AssessmentReportingMethodDescriptor#${method}`,
    resultDatatypeTypeDescriptor: 'uri://ed-fi.org/ResultDatatypeTypeDescriptor#Integer',
    result: String((index * (at + 7)) % 300),
  }));

/** About 2 KB, with lists that differ in length from one record to the next. */
function assessmentResult(index) {
  return {
    studentAssessmentIdentifier: `LF-MATH-2026-${index}`,
    studentReference: { studentUniqueId: String(600_000 + ((index * 7919) % STUDENTS)) },
    assessmentReference: ASSESSMENT,
    administrationDate: new Date(Date.UTC(2025, 9, 6 + (index % 20), 14, index % 60))
      .toISOString()
      .replace('.000', ''),
    scoreResults: scoresOf(index, 2),
    studentObjectiveAssessments: OBJECTIVES.slice(index % 7 ? 0 : 1).map(
      (identificationCode, at) => ({
        objectiveAssessmentReference: { ...ASSESSMENT, identificationCode },
        scoreResults: scoresOf(index + at, (index + at) % 5 ? 2 : 1),
      }),
    ),
  };
}

/** The next night's export: one event in a hundred has changed, and one in a thousand has left. */
function nextNightEvent(index) {
  if (index % 1000 === 7) return undefined;
  const event = attendanceEvent(index);
  return index % 100 === 3 ? { ...event, attendanceEventReason: 'Corrected' } : event;
}

const KINDS = {
  events: [EVENTS, attendanceEvent],
  faulty: [EVENTS, faultyEvent],
  'next night': [EVENTS, nextNightEvent],
  results: [RESULTS, assessmentResult],
};

export function writeDistrict(folder, count, kind) {
  const [endpoint, make] = KINDS[kind];
  cpSync(new URL('../fixtures/clean', import.meta.url), folder, { recursive: true });
  for (const file of readdirSync(folder)) if (!NEEDED.test(file)) rmSync(join(folder, file));
  writeRecords(join(folder, 'students.jsonl'), STUDENTS, student);
  writeRecords(join(folder, `${endpoint}.jsonl`), count, make);
}

function writeRecords(file, count, make) {
  writeLines(file, count, (index) => JSON.stringify(make(index)));
}

export function writeLines(file, count, make) {
  for (let start = 0; start < count; start += 10_000) {
    const size = Math.min(10_000, count - start);
    const lines = Array.from({ length: size }, (_, at) => make(start + at)).filter(Boolean);
    appendFileSync(file, `${lines.join('\n')}\n`);
  }
}
