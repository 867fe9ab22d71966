/**
 * Bodies that lie near the line between what a server takes and what it refuses. Each changes one
 * place of a valid record. None leaves the suite's own keys, whatever the server makes of it.
 */

/** The model does not have the limit that a probe is about. */
const NO_LIMIT = Symbol('no limit');

const probe = (name, place, change) => ({ name, place, change });

/** `value` may be a function of the place, which has the valid `value`, `shape` and `required`. */
const set = (name, place, value) =>
  probe(name, place, (at) => {
    const given = typeof value === 'function' ? value(at) : value;
    if (given === NO_LIMIT) return false;
    at.holder[at.name] = given;
  });

const omit = (name, place) => set(name, place, ({ required }) => (required ? undefined : NO_LIMIT));

const beside = (name, place, more) =>
  probe(name, place, (at) => void Object.assign(at.holder, more));

const renamed = (name, place, newName) =>
  probe(name, place, ({ holder, name: old, value }) => {
    Object.assign(holder, { [old]: undefined, [newName]: value });
  });

/** For what `JSON.stringify` cannot write. */
const written = (name, place, text) =>
  probe(name, place, ({ record, holder, name: property, value }) => {
    holder[property] = '\0';
    return JSON.stringify(record).replace(
      '"\\u0000"',
      typeof text === 'function' ? text(value) : text,
    );
  });

/** SQL Server and PostgreSQL differ here, and an API does not say which it runs on. */
const byDatabase = (given) => ({ ...given, dependsOnDatabase: true });

const each = (kind, place, values) =>
  values.map((value) => set(`${kind} ${JSON.stringify(value)}`, place, value));

const past = (limit, make) => (at) =>
  at.shape[limit] === undefined ? NO_LIMIT : make(at.shape[limit]);

const NAME = 'students.firstName';
const MIDDLE_NAME = 'students.middleName';
const BIRTH_DATE = 'students.birthDate';
const FLAG = 'students.multipleBirthStatus';
const EXIT_DATE = 'studentSchoolAssociations.exitWithdrawDate';
const GRADE = 'studentSchoolAssociations.entryGradeLevelDescriptor';
const DECIMAL = 'studentSchoolAssociations.fullTimeEquivalency';
const YEAR_REFERENCE = 'studentSchoolAssociations.schoolYearTypeReference';
const DAYS = 'sessions.totalInstructionalDays';
const START_TIME = 'classPeriods.meetingTimes.0.startTime';
const INSTANT = 'studentAssessments.administrationDate';
const CODE = 'gradeLevelDescriptors.codeValue';

const PROPERTIES = [
  set('A valid record', NAME, 'Ada'),
  beside('id', NAME, { id: '0123456789abcdef0123456789abcdef' }),
  beside('id of null', NAME, { id: null }),
  beside('id of zeros', NAME, { id: '0'.repeat(32) }),
  beside('Id', NAME, { Id: '0123456789abcdef0123456789abcdef' }),
  beside('_etag', NAME, { _etag: '1' }),
  beside('_lastModifiedDate', NAME, { _lastModifiedDate: '2024-08-23T08:30:00Z' }),
  beside('link', 'classPeriods.schoolReference.schoolId', { link: { rel: 'School', href: '/' } }),
  beside('Unknown property', NAME, { nickname: 'A' }),
  beside('Unknown extension', NAME, { _ext: { nowhere: { a: 1 } } }),
  renamed('Required name in another case', NAME, 'FirstName'),
  renamed('Optional name in another case', MIDDLE_NAME, 'MiddleName'),
  written('Repeated name', NAME, '"First","firstName":"Last"'),
  set('Optional null', MIDDLE_NAME, null),
  set('Required null', NAME, null),
  omit('Required text missing', NAME),
  omit('Required date missing', BIRTH_DATE),
  omit('Required amount missing', DAYS),
  set('Required amount null', DAYS, null),
  omit(
    'Required boolean missing',
    'studentMigrantEducationProgramAssociations.priorityForServices',
  ),
  omit('Required reference missing', 'courseOfferings.courseReference'),
];

const NUMBERS = [
  ...each('Integer', DAYS, [
    '12',
    '12.0',
    '1e2',
    '+12',
    '012',
    ' 12 ',
    '1,200',
    'twelve',
    1.5,
    '',
    true,
    0,
    2 ** 31,
  ]),
  written('Integer 12.0', DAYS, '12.0'),
  written('Integer 1e2', DAYS, '1e2'),
  written('School year with .0', `${YEAR_REFERENCE}.schoolYear`, (year) => `${year}.0`),
  set('School year with .0 in quotes', `${YEAR_REFERENCE}.schoolYear`, ({ value }) => `${value}.0`),
  written('Decimal 1e-1', DECIMAL, '1e-1'),
  written('Boolean 1.0', FLAG, '1.0'),
  written('Required text 1.50', NAME, '1.50'),
  ...each('Decimal', DECIMAL, ['1.5', '0,5', '1e-1', '', 0.33333, 0.00005, 10]),
  set(
    'Above the maximum',
    'courses.numberOfParts',
    past('maximum', (most) => most + 1),
  ),
  set(
    'Below the minimum',
    'courses.numberOfParts',
    past('minimum', (least) => least - 1),
  ),
  set('0 in a required sequence', 'gradingPeriods.periodSequence', ({ required }) =>
    required ? 0 : NO_LIMIT,
  ),
  set('0 in an optional reference', `${YEAR_REFERENCE}.schoolYear`, 0),
  written('Id with .0', 'classPeriods.schoolReference.schoolId', (id) => `${id}.0`),
  set('Id in quotes', 'classPeriods.schoolReference.schoolId', ({ value }) => String(value)),
  ...each('Boolean', FLAG, ['true', 'False', 0, 1, '0', '1', 2, 'yes', '']),
];

const DATES = [
  ...each('Date', BIRTH_DATE, [
    ...['8/23/2014', '23/8/2014', '2014/08/23', '3/4/12', '3/4/45', '2014-8-3', '23-Aug-14'],
    ...['20140823', '0001-01-01', '2014-02-30', '2014-08-23T08:30:00', '2014-08-23T00:00:00', ''],
  ]),
  ...each('Optional date', EXIT_DATE, ['', '0001-01-01', '1752-12-31', '1753-01-01', '9999-12-31']),
  ...each('Time', START_TIME, [
    ...['08:30:00Z', '03:30:00-05:00', '8:30:00', '08:30:00.000', '08:30', '25:00:00'],
    '00:00:00',
  ]),
  ...each('Date-time', INSTANT, [
    ...['2024-08-23T08:30:00-05:00', '2024-08-23T08:30:00.123Z', '2024-08-23T08:30:00'],
    ...['2024-08-23T08:30:00.1234567Z', '2024-08-23 08:30:00', '2024-08-23', '2024/08/23'],
    ...['8/23/2024 1:30 PM', '0202-08-23T08:30:00Z', 'noon'],
  ]),
];

const TEXT = [
  ...each('Required text', NAME, [12, true, '', '  ', ' Ada ', 'Zoë 李 😀']),
  ...each('Optional text', MIDDLE_NAME, ['', '  ', '<b>A', 'a < b', 'A&#66;']),
  byDatabase(set('A NUL character', MIDDLE_NAME, 'a\0b')),
  set('Half of a surrogate pair', MIDDLE_NAME, 'a\ud83db'),
  set('Text that looks like an instant', MIDDLE_NAME, '2024-08-23T08:30:00-05:00'),
  set(
    'At the longest',
    NAME,
    past('maxLength', (most) => 'a'.repeat(most)),
  ),
  set(
    'Too long',
    NAME,
    past('maxLength', (most) => 'a'.repeat(most + 1)),
  ),
  set(
    'At the longest in emoji',
    NAME,
    past('maxLength', (most) => '😀'.repeat(most)),
  ),
  set('Too short', 'schools.webSite', ({ shape }) => (shape.minLength > 1 ? 'a' : NO_LIMIT)),
  set('Space after a unique id', 'students.studentUniqueId', ({ value }) => `${value} `),
  set('Space before a key', 'classPeriods.classPeriodName', ({ value }) => ` ${value}`),
  set('Space after a code value', CODE, ({ value }) => `${value}2 `),
  set('# in a code value', CODE, ({ value }) => `${value}#2`),
];

const STRUCTURE = [
  set('Required list empty', 'schools.gradeLevels', []),
  set('Optional list empty', 'classPeriods.meetingTimes', []),
  set('Optional list of {}', 'classPeriods.meetingTimes', [{}]),
  set('Optional list of null', 'classPeriods.meetingTimes', [null]),
  set('Object for a list', 'classPeriods.meetingTimes', ({ value }) => value[0]),
  set('Repeated item', 'schools.gradeLevels', ({ value }) => [...value, ...value]),
  byDatabase(
    set('Repeated item in another case', 'schools.gradeLevels', ({ value: [item] }) => [
      item,
      { gradeLevelDescriptor: item.gradeLevelDescriptor.toUpperCase() },
    ]),
  ),
  set(
    'Optional reference with an empty field',
    'studentSchoolAssociations.calendarReference.calendarCode',
    '',
  ),
  set('Optional reference of {}', YEAR_REFERENCE, {}),
  omit('Required reference in part', 'courseOfferings.sessionReference.sessionName'),
  omit('Optional reference in part', 'studentSchoolAssociations.calendarReference.calendarCode'),
  set('Unified ids differ', 'courseOfferings.sessionReference.schoolId', ({ value }) => value + 1),
  set('No such school', 'classPeriods.schoolReference.schoolId', ({ value }) => value + 1),
  set('No such school year', `${YEAR_REFERENCE}.schoolYear`, 1905),
];

const DESCRIPTORS = [
  set('Descriptor in another case', GRADE, ({ value }) => value.toUpperCase()),
  set('Descriptor unknown', GRADE, ({ value }) => `${value}x`),
  set('Descriptor without its namespace', GRADE, ({ value }) => value.split('#')[1]),
  set('Descriptor percent-encoded', GRADE, ({ value }) => value.replace('#', '%23')),
  set('Descriptor with a space after', GRADE, ({ value }) => `${value} `),
  set('Descriptor of another type', GRADE, ({ value }) => value.replace('GradeLevel', 'Term')),
  set('Optional descriptor empty', 'students.birthSexDescriptor', ''),
];

export const VERDICT_PROBES = [PROPERTIES, NUMBERS, DATES, TEXT, STRUCTURE, DESCRIPTORS].flat();
