// The test server's model. A name with "?" is optional, and one with a type is a reference.

export const MODEL = {
  'ed-fi/people': { schema: 'person', key: ['personId'], values: ['personId'] },
  'ed-fi/schools': {
    schema: 'school',
    key: ['schoolId'],
    values: ['schoolId', 'nameOfInstitution'],
  },
  'ed-fi/students': {
    schema: 'student',
    key: ['studentUniqueId'],
    values: ['studentUniqueId', 'firstName', 'lastSurname', 'birthDate'],
    references: { 'personReference?': 'ed-fi/people' },
  },
  'ed-fi/assessments': {
    schema: 'assessment',
    key: ['assessmentIdentifier'],
    values: ['assessmentIdentifier', 'assessmentTitle'],
  },
  'ed-fi/studentSchoolAssociations': {
    schema: 'studentSchoolAssociation',
    key: ['entryDate', 'schoolReference.schoolId', 'studentReference.studentUniqueId'],
    values: ['entryDate', 'exitWithdrawDate?'],
    references: { schoolReference: 'ed-fi/schools', studentReference: 'ed-fi/students' },
  },
  'tpdm/financialAids': {
    schema: 'financialAid',
    key: ['beginDate', 'studentReference.studentUniqueId'],
    values: ['beginDate', 'aidConditionDescription?'],
    references: { studentReference: 'ed-fi/students' },
  },
  'TX/schools': { schema: 'school', key: ['schoolName'], values: ['schoolName'] },
};

export const plainName = (name) => name.replace('?', '');
export const lastStep = (path) => path.split('.').at(-1);
