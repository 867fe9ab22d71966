import {
  date,
  dateTime,
  decimal,
  descriptor,
  type Entity,
  flag,
  integer,
  list,
  listOf,
  organizationId,
  reference,
  text,
  time,
} from './vocabulary.js';

// A small part of Data Standard 5.0. Names and keys are the standard's; most optional fields are left out.

export const DESCRIPTOR_TYPES = [
  'academicSubject',
  'addressType',
  'assessmentReportingMethod',
  'attendanceEventCategory',
  'classroomPosition',
  'courseIdentificationSystem',
  'educationOrganizationCategory',
  'electronicMailType',
  'entryType',
  'exitWithdrawType',
  'gradeLevel',
  'localEducationAgencyCategory',
  'performanceLevel',
  'programType',
  'race',
  'relation',
  'resultDatatypeType',
  'sex',
  'staffClassification',
  'stateAbbreviation',
  'term',
];

export const DESCRIPTOR: Entity = {
  key: {},
  required: { codeValue: text(50), namespace: text(255), shortDescription: text(75) },
  optional: { description: text(1024), effectiveBeginDate: date, effectiveEndDate: date },
};

/** An abstract type has no endpoint, and a reference to it stands for any of its kinds. */
export const ABSTRACT_TYPES: Record<string, Entity> = {
  educationOrganization: { key: { educationOrganizationId: organizationId } },
};

const school = reference('school');
const student = reference('student');
const staff = reference('staff');
const organization = reference('educationOrganization');

const categories = listOf(
  'educationOrganizationCategory',
  'educationOrganizationCategoryDescriptor',
);
const addresses = list('educationOrganizationAddress', {
  key: {
    addressTypeDescriptor: descriptor,
    stateAbbreviationDescriptor: descriptor,
    city: text(30),
    postalCode: text(17),
    streetNumberName: text(150),
  },
});
const names = { firstName: text(75), lastSurname: text(75) };
const moreNames = {
  middleName: text(75),
  preferredFirstName: text(75),
  generationCodeSuffix: text(10),
};
const emails = (owner: string) =>
  list(`${owner}ElectronicMail`, {
    key: { electronicMailTypeDescriptor: descriptor, electronicMailAddress: text(128) },
  });
const scoreResults = (owner: string) =>
  list(`${owner}ScoreResult`, {
    key: { assessmentReportingMethodDescriptor: descriptor },
    required: { resultDatatypeTypeDescriptor: descriptor, result: text(35) },
  });
const performanceLevels = (owner: string) =>
  list(`${owner}PerformanceLevel`, {
    key: {
      assessmentReportingMethodDescriptor: descriptor,
      performanceLevelDescriptor: descriptor,
    },
  });

/** The built-in resources, by the singular of the endpoint's name. */
export const RESOURCES: Record<string, Entity> = {
  schoolYearType: {
    key: { schoolYear: integer() },
    required: { currentSchoolYear: flag, schoolYearDescription: text(50) },
  },
  localEducationAgency: {
    key: { localEducationAgencyId: organizationId },
    required: {
      nameOfInstitution: text(75),
      localEducationAgencyCategoryDescriptor: descriptor,
      categories,
    },
    optional: {
      parentLocalEducationAgencyReference: reference('localEducationAgency', {
        localEducationAgencyId: 'parentLocalEducationAgencyId',
      }),
      addresses,
      webSite: text(255),
    },
  },
  school: {
    key: { schoolId: organizationId },
    required: {
      nameOfInstitution: text(75),
      educationOrganizationCategories: categories,
      gradeLevels: listOf('schoolGradeLevel', 'gradeLevelDescriptor'),
    },
    optional: {
      localEducationAgencyReference: reference('localEducationAgency'),
      shortNameOfInstitution: text(75),
      addresses,
      webSite: text(255),
    },
  },
  student: {
    key: { studentUniqueId: text(32) },
    required: { ...names, birthDate: date },
    optional: {
      ...moreNames,
      birthCity: text(30),
      birthSexDescriptor: descriptor,
      multipleBirthStatus: flag,
    },
  },
  staff: {
    key: { staffUniqueId: text(32) },
    required: names,
    optional: {
      ...moreNames,
      birthDate: date,
      sexDescriptor: descriptor,
      yearsOfPriorTeachingExperience: decimal(-999.99, 999.99),
      electronicMails: emails('staff'),
    },
  },
  contact: {
    key: { contactUniqueId: text(32) },
    required: names,
    optional: { ...moreNames, electronicMails: emails('contact') },
  },
  studentSchoolAssociation: {
    key: { entryDate: date, schoolReference: school, studentReference: student },
    required: { entryGradeLevelDescriptor: descriptor },
    optional: {
      schoolYearTypeReference: reference('schoolYearType'),
      nextYearSchoolReference: reference('school', { schoolId: 'nextYearSchoolId' }),
      entryTypeDescriptor: descriptor,
      exitWithdrawDate: date,
      exitWithdrawTypeDescriptor: descriptor,
      fullTimeEquivalency: decimal(0),
      primarySchool: flag,
    },
  },
  studentEducationOrganizationAssociation: {
    key: { educationOrganizationReference: organization, studentReference: student },
    optional: {
      sexDescriptor: descriptor,
      hispanicLatinoEthnicity: flag,
      races: listOf('studentEducationOrganizationAssociationRace', 'raceDescriptor'),
    },
  },
  studentContactAssociation: {
    key: { contactReference: reference('contact'), studentReference: student },
    optional: { relationDescriptor: descriptor, livesWith: flag, contactPriority: integer(0) },
  },
  staffEducationOrganizationAssignmentAssociation: {
    key: {
      beginDate: date,
      staffClassificationDescriptor: descriptor,
      educationOrganizationReference: organization,
      staffReference: staff,
    },
    optional: { endDate: date, positionTitle: text(100) },
  },
  session: {
    key: {
      sessionName: text(60),
      schoolReference: school,
      schoolYearTypeReference: reference('schoolYearType'),
    },
    required: {
      beginDate: date,
      endDate: date,
      termDescriptor: descriptor,
      totalInstructionalDays: integer(0),
    },
  },
  classPeriod: {
    key: { classPeriodName: text(60), schoolReference: school },
    optional: {
      meetingTimes: list('classPeriodMeetingTime', { key: { startTime: time, endTime: time } }),
    },
  },
  course: {
    key: { courseCode: text(60), educationOrganizationReference: organization },
    required: {
      courseTitle: text(60),
      numberOfParts: integer(1, 8),
      identificationCodes: list('courseIdentificationCode', {
        key: { courseIdentificationSystemDescriptor: descriptor },
        required: { identificationCode: text(60) },
      }),
    },
    optional: { courseDescription: text(1024) },
  },
  courseOffering: {
    key: {
      localCourseCode: text(60),
      schoolReference: school,
      sessionReference: reference('session'),
    },
    required: { courseReference: reference('course') },
    optional: { localCourseTitle: text(60) },
  },
  section: {
    key: { sectionIdentifier: text(255), courseOfferingReference: reference('courseOffering') },
    optional: {
      sectionName: text(100),
      availableCredits: decimal(0),
      classPeriods: listOf('sectionClassPeriod', 'classPeriodReference', reference('classPeriod')),
    },
  },
  studentSectionAssociation: {
    key: { beginDate: date, sectionReference: reference('section'), studentReference: student },
    optional: { endDate: date, homeroomIndicator: flag },
  },
  staffSectionAssociation: {
    key: { beginDate: date, sectionReference: reference('section'), staffReference: staff },
    required: { classroomPositionDescriptor: descriptor },
    optional: { endDate: date },
  },
  studentSchoolAttendanceEvent: {
    key: {
      attendanceEventCategoryDescriptor: descriptor,
      eventDate: date,
      schoolReference: school,
      sessionReference: reference('session'),
      studentReference: student,
    },
    optional: { attendanceEventReason: text(255), arrivalTime: time, eventDuration: decimal(0, 1) },
  },
  program: {
    key: {
      programName: text(60),
      programTypeDescriptor: descriptor,
      educationOrganizationReference: organization,
    },
    optional: { programId: text(20) },
  },
  studentProgramAssociation: {
    key: {
      beginDate: date,
      educationOrganizationReference: organization,
      programReference: reference('program', {
        educationOrganizationId: 'programEducationOrganizationId',
      }),
      studentReference: student,
    },
    optional: { endDate: date },
  },
  assessment: {
    key: { assessmentIdentifier: text(60), namespace: text(255) },
    required: {
      assessmentTitle: text(255),
      academicSubjects: listOf('assessmentAcademicSubject', 'academicSubjectDescriptor'),
    },
    optional: {
      educationOrganizationReference: organization,
      assessmentVersion: integer(),
      maxRawScore: decimal(),
    },
  },
  objectiveAssessment: {
    key: { identificationCode: text(60), assessmentReference: reference('assessment') },
    optional: {
      parentObjectiveAssessmentReference: reference('objectiveAssessment', {
        identificationCode: 'parentIdentificationCode',
      }),
      description: text(1024),
      maxRawScore: decimal(),
    },
  },
  studentAssessment: {
    key: {
      studentAssessmentIdentifier: text(60),
      assessmentReference: reference('assessment'),
      studentReference: student,
    },
    optional: {
      schoolYearTypeReference: reference('schoolYearType'),
      administrationDate: dateTime,
      whenAssessedGradeLevelDescriptor: descriptor,
      scoreResults: scoreResults('studentAssessment'),
      performanceLevels: performanceLevels('studentAssessment'),
      studentObjectiveAssessments: list('studentAssessmentStudentObjectiveAssessment', {
        key: { objectiveAssessmentReference: reference('objectiveAssessment') },
        optional: {
          scoreResults: scoreResults('studentAssessmentStudentObjectiveAssessment'),
          performanceLevels: performanceLevels('studentAssessmentStudentObjectiveAssessment'),
        },
      }),
    },
  },
};

export const UPDATABLE_KEYS = [
  'classPeriod',
  'section',
  'session',
  'studentSchoolAssociation',
  'studentSectionAssociation',
];
