/** The facts that OpenAPI leaves out. The Data Standard's own are in core-facts.ts. */

/**
 * A descriptor's natural key. The documents flag the server's own number instead, or flag nothing.
 */
export const DESCRIPTOR_KEY = ['codeValue', 'namespace'];

/** A database is created with its school years, and the dependencies do not list them. */
export const SCHOOL_YEARS = 'ed-fi/schoolYearTypes';

/**
 * A reference to an abstract type nearly always means one of these resources, so they are tried
 * first.
 */
export const COMMON_KINDS = [
  'ed-fi/schools',
  'ed-fi/localEducationAgencies',
  'ed-fi/studentProgramAssociations',
];

/**
 * The associations through which each kind of person is visible. OpenAPI does not describe
 * authorization.
 */
export const PERSON_LINKS: Record<string, string[]> = {
  'ed-fi/students': ['ed-fi/studentSchoolAssociations'],
  'ed-fi/staffs': [
    'ed-fi/staffEducationOrganizationEmploymentAssociations',
    'ed-fi/staffEducationOrganizationAssignmentAssociations',
  ],
  'ed-fi/contacts': ['ed-fi/studentContactAssociations'],
  'ed-fi/parents': ['ed-fi/studentParentAssociations'],
};

/** A time of day is an unbounded string with no format, so only its name gives it away. */
export const TIME_OF_DAY = /Time$|^time[A-Z]/;

/** What the server adds to the records it returns. The documents do not mark these read-only. */
export function isServerAdded(name: string, place: 'root' | 'reference' | 'other'): boolean {
  if (name === '_etag' || name === '_lastModifiedDate') return true;
  if (place === 'reference') return name === 'link';
  return place === 'root' && (name === 'id' || name.endsWith('DescriptorId'));
}
