// The records of the simulation. Students are the parents of enrollments.

export const STUDENTS = 'students';
export const ENROLLMENTS = 'studentSchoolAssociations';
export const ASSESSMENTS = 'assessments';
export const ENDPOINTS = [STUDENTS, ASSESSMENTS, ENROLLMENTS];
export const SCHOOL = { schoolId: 1, nameOfInstitution: 'Grand Bend' };

/** The property that holds the text key, where an endpoint has one of its own. */
export const ID = { [STUDENTS]: 'studentUniqueId', [ASSESSMENTS]: 'assessmentIdentifier' };

export const tableOf = (endpoint) => `ed-fi/${endpoint}`;
export const endpointOfFile = (file) => file.split(/[/.]/)[0];

export function endpointOf(record) {
  if (record.studentReference) return ENROLLMENTS;
  return record.studentUniqueId ? STUDENTS : ASSESSMENTS;
}

/** The key, as it is spelt. */
export function labelOf(record) {
  const { studentReference, entryDate } = record;
  if (studentReference) return `${studentReference.studentUniqueId}@${entryDate}`;
  return record[ID[endpointOf(record)]];
}

export function listed(records) {
  const more = records.length > 5 ? ` and ${records.length - 5} more` : '';
  return records.slice(0, 5).map(labelOf).join(', ') + more;
}

/** What a record holds beside its key. */
export function contentOf(record) {
  const { firstName, lastSurname, birthDate, assessmentTitle, exitWithdrawDate } = record;
  return [firstName, lastSurname, birthDate, assessmentTitle, exitWithdrawDate].join();
}

/** `origin` starts the key, and shows in a story whose record it is. */
export function newRecord(endpoint, random, origin = '') {
  const id = origin + random.word() + random.integer(0, 99);
  if (endpoint === ASSESSMENTS) return { assessmentIdentifier: `test-${id}`, assessmentTitle: 'A' };
  if (endpoint === ENROLLMENTS) return enrollmentOf({ studentUniqueId: id }, random);
  return { studentUniqueId: id, firstName: 'Ada', lastSurname: 'Lee', birthDate: '2015-01-01' };
}

export function enrollmentOf({ studentUniqueId }, random) {
  return {
    entryDate: `2025-09-0${random.integer(1, 3)}`,
    schoolReference: { schoolId: SCHOOL.schoolId },
    studentReference: { studentUniqueId },
  };
}

/** There are few values, so that a record often returns to one that it had before. */
export function edited(record, random) {
  const [name, values] = {
    [STUDENTS]: ['firstName', ['Ada', 'Bea', 'Cy']],
    [ASSESSMENTS]: ['assessmentTitle', ['A', 'B', 'C']],
    [ENROLLMENTS]: ['exitWithdrawDate', ['2026-05-01', '2026-05-02', '2026-05-03']],
  }[endpointOf(record)];
  return { ...record, [name]: random.pick(values.filter((value) => value !== record[name])) };
}

/** The key in the other letter case. An enrollment follows its student. */
export function respelt(record) {
  const flip = (id) => (id === id.toLowerCase() ? id.toUpperCase() : id.toLowerCase());
  const { studentReference } = record;
  if (studentReference) return { ...record, studentReference: respelt(studentReference) };
  return { ...record, [ID[endpointOf(record)]]: flip(labelOf(record)) };
}
