export const descriptor = (type, code) => `uri://ed-fi.org/${type}Descriptor#${code}`;

export const student = (id, more) => ({
  studentUniqueId: String(id),
  firstName: 'Ada',
  lastSurname: 'Okoro',
  birthDate: '2014-03-09',
  ...more,
});

export const range = (count, from = 0) => Array.from({ length: count }, (_, index) => from + index);

export const students = (count, from = 0) =>
  range(count, from).map((index) => student(`N${index}`));

/** Fits an API that is seeded with the clean fixtures. */
export const enrollment = (studentUniqueId, more) => ({
  studentReference: { studentUniqueId },
  schoolReference: { schoolId: 410001 },
  entryDate: '2025-09-01',
  entryGradeLevelDescriptor: descriptor('GradeLevel', 'Fourth grade'),
  ...more,
});

const ASSESSMENT = { assessmentIdentifier: 'LF-MATH', namespace: 'uri://larkspur.example' };

export const objective = (identificationCode, parent) => ({
  identificationCode,
  assessmentReference: ASSESSMENT,
  ...(parent && {
    parentObjectiveAssessmentReference: { ...ASSESSMENT, identificationCode: parent },
  }),
});

export const brief = ({ findings }) =>
  findings.map(({ severity, rule, line }) => `${line} ${severity} ${rule}`);

// These two fit the test server's model.
export const aid = (studentUniqueId, more) => ({
  studentReference: { studentUniqueId },
  beginDate: '2025-08-01',
  ...more,
});

export const assessment = (assessmentIdentifier, assessmentTitle = 'Reading') => ({
  assessmentIdentifier,
  assessmentTitle,
});
