/** The facts that OpenAPI leaves out. Everything else in the model follows from rules. */

/** Descriptor documents flag the server's own number as the identity, or flag nothing. */
export const DESCRIPTOR_KEY = ['codeValue', 'namespace'];

/** A database is created with its school years, and the dependencies do not list them. */
export const SCHOOL_YEARS = 'ed-fi/schoolYearTypes';

/** A reference to an abstract type nearly always means one of these, so they are tried first. */
export const COMMON_KINDS = [
  'ed-fi/schools',
  'ed-fi/localEducationAgencies',
  'ed-fi/studentProgramAssociations',
];

/** Authorization is not described. People are visible only through one of these associations. */
export const PERSON_LINKS: Record<string, string[]> = {
  'ed-fi/students': ['ed-fi/studentSchoolAssociations'],
  'ed-fi/staffs': [
    'ed-fi/staffEducationOrganizationEmploymentAssociations',
    'ed-fi/staffEducationOrganizationAssignmentAssociations',
  ],
  'ed-fi/contacts': ['ed-fi/studentContactAssociations'],
  'ed-fi/parents': ['ed-fi/studentParentAssociations'],
};

/** Only the ODS database keeps a value unified between a record and its collection's items.
 * The documents hide role names there: a cohort's programs may belong to another organization,
 * while a section's class periods may not. So no rule can tell, and these are the known cases. */
export const UNIFIED_COLLECTIONS: Record<string, string[]> = {
  'ed-fi/bellSchedules': ['classPeriods'],
  'ed-fi/courseTranscripts': ['coursePrograms', 'sections'],
  'ed-fi/disciplineActions': ['studentDisciplineIncidentBehaviorAssociations'],
  'ed-fi/objectiveAssessments': ['assessmentItems'],
  'ed-fi/reportCards': ['grades', 'studentCompetencyObjectives'],
  'ed-fi/sections': ['classPeriods'],
  'ed-fi/sessions': ['academicWeeks', 'gradingPeriods'],
  'ed-fi/studentAcademicRecords': ['reportCards'],
  'ed-fi/studentAssessments': ['items', 'studentObjectiveAssessments'],
  'ed-fi/studentCompetencyObjectives': [
    'generalStudentProgramAssociations',
    'studentSectionAssociations',
  ],
  'ed-fi/studentProgramEvaluations': ['studentEvaluationElements', 'studentEvaluationObjectives'],
  'ed-fi/studentSectionAttendanceEvents': ['classPeriods'],
};

/** A time of day is an unbounded string with no format, so only its name gives it away. */
export const TIME_OF_DAY = /Time$|^time[A-Z]/;

/** What the server adds to the records it returns. The documents do not mark these read-only. */
export function isServerAdded(name: string, place: 'root' | 'reference' | 'other'): boolean {
  if (name === '_etag' || name === '_lastModifiedDate') return true;
  if (place === 'reference') return name === 'link';
  return place === 'root' && (name === 'id' || name.endsWith('DescriptorId'));
}
