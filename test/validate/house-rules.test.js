import { cpSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { projectPath, put } from '../support/cli.js';
import { CLEAN, createWorld, fixture } from '../support/world.js';

const ENROLLMENTS = 'studentSchoolAssociations';
const MIDDLE_NAME = 'required: [middleName]';
const EXIT_AFTER_ENTRY = 'properties: {exitWithdrawDate: {formatMinimum: {$data: 1/entryDate}}}';

const student = (more) => ({ ...fixture('students')[0], ...more });
const enrollment = (more) => ({ ...fixture(ENROLLMENTS)[0], ...more });
const school = (more) => ({ ...fixture('schools')[0], ...more });

/** A world whose endpoint has these records, and the rules in rules.yaml. */
async function worldWith(endpoint, schema, records, { file = 'rules.yaml', ...options } = {}) {
  const world = await createWorld(options);
  put(world.path(file), schema);
  world.write(endpoint, records);
  const set = { 'validate.methods': 'schema', [`validate.schemas.${endpoint}`]: world.path(file) };
  const check = (more, flags) => world.call('validate', { set: { ...set, ...more }, ...flags });
  return { ...world, check };
}

const isHouse = ({ hint }) => hint?.includes('This house rule is at');
const said = ({ findings }) => findings.filter(isHouse).map((f) => `${f.path} ${f.message}`);
const breachesOf = async (...given) => said(await (await worldWith(...given)).check());

describe('a breach is told in plain words', () => {
  test.each([
    [MIDDLE_NAME, {}, ['$.middleName middleName is required']],
    [MIDDLE_NAME, { middleName: 'B' }, []],
    [
      'properties: {firstName: {minLength: 9, pattern: ^B\\-}}',
      {},
      [
        '$.firstName firstName must have at least 9 characters: "Amara"',
        '$.firstName firstName must match the pattern ^B\\-: "Amara"',
      ],
    ],
    [
      'properties: {birthDate: {format: date, formatMaximum: 2014-12-31}}',
      {},
      ['$.birthDate birthDate must be no later than 2014-12-31: "2015-01-01"'],
    ],
    [
      'if: {properties: {firstName: {const: Amara}}}\nthen: {required: [middleName]}',
      {},
      ['$.middleName middleName is required when firstName is "Amara"'],
    ],
    [
      'if: {required: [maidenName]}\nelse: {required: [middleName]}',
      {},
      ['$.middleName middleName is required unless maidenName is given'],
    ],
    [
      'dependencies: {firstName: [middleName], middleName: {required: [maidenName]}}',
      {},
      ['$.middleName middleName is required when firstName is given'],
    ],
    [
      'anyOf: [{required: [middleName]}, {properties: {firstName: {enum: [A, B]}}}]',
      {},
      ['$ At least one of these must hold: middleName is given; firstName is one of "A", "B"'],
    ],
    [
      'oneOf: [{required: [firstName]}, {required: [birthDate]}]',
      {},
      ['$ Exactly one of these must hold: firstName is given; birthDate is given'],
    ],
    ['not: {required: [firstName]}', {}, ['$.firstName firstName is not allowed: "Amara"']],
    ['properties: {firstName: false}', {}, ['$.firstName firstName is not allowed: "Amara"']],
    [
      'properties: {firstName: {not: {const: Amara}}}',
      {},
      ['$.firstName firstName must not be "Amara": "Amara"'],
    ],
    [
      'patternProperties: {^(student|first|last|birth): true}\nadditionalProperties: false',
      { middleName: 'B', _etag: '1' },
      ['$.middleName middleName is not allowed: "B"'],
    ],
  ])('%s', async (schema, more, expected) => {
    expect(await breachesOf('students', schema, [student(more)])).toEqual(expected);
  });

  test.each([
    [
      'properties: {addresses: {items: {properties: {city: {const: Salem}}}}}',
      '$.addresses[0].city city must be "Salem": "Larkspur Falls"',
    ],
    [
      'properties: {addresses: {contains: {properties: {city: {const: Salem}}}}}',
      '$.addresses addresses must have at least 1 item where city is "Salem"',
    ],
    [
      '$schema: https://json-schema.org/draft/2020-12/schema\nproperties: {gradeLevels: {prefixItems: [true], items: false}}',
      '$.gradeLevels[1] An item of gradeLevels is not allowed',
    ],
    [
      "$schema: 'http://json-schema.org/draft-07/schema#'\nproperties: {gradeLevels: {items: [true], additionalItems: false}}",
      '$.gradeLevels[1] An item of gradeLevels is not allowed',
    ],
    [
      "pattern: '^(?!Lark)'\nitems: {$ref: '#'}\nadditionalProperties: {$ref: '#'}",
      '$.addresses[0].city A value must match the pattern ^(?!Lark): "Larkspur Falls"',
    ],
  ])('%s', async (schema, expected) => {
    expect(await breachesOf('schools', schema, [school()])).toEqual([expected]);
  });
});

test('the hint says when an absent property has met an if', async () => {
  const schema = 'if: {properties: {maidenName: {const: A}}}\nthen: {required: [middleName]}';
  const world = await worldWith('students', schema, [student(), student({ maidenName: 'A' })]);
  const findings = (await world.check()).findings.filter(isHouse);
  expect(findings.map(({ hint }) => hint.includes('maidenName is absent'))).toEqual([true, false]);
});

describe('a rule is about what the API would store', () => {
  test.each([[null], [''], ['  ']])('%j is no middle name', async (middleName) => {
    expect(await breachesOf('students', MIDDLE_NAME, [student({ middleName })])).toHaveLength(1);
  });

  test.each([
    ['7.3', 0],
    ['8.0', 1],
  ])('a name in another letter case, on %s', async (apiVersion, count) => {
    const records = [student({ MiddleName: 'B' })];
    const world = await worldWith('students', MIDDLE_NAME, records, { sandbox: { apiVersion } });
    expect(said(await world.check({ 'validate.methods': 'uniqueness' }))).toHaveLength(count);
  });

  test('dates are compared as days, and an absent or malformed limit is none', async () => {
    const records = [
      { entryDate: '2025-08-25', exitWithdrawDate: '2025-08-25' },
      { entryDate: '8/25/2025', exitWithdrawDate: '2026-01-05' },
      { entryDate: '2025-08-25', exitWithdrawDate: '8/24/2025' },
      { entryDate: undefined, exitWithdrawDate: '2025-08-24' },
      { entryDate: 'soon', exitWithdrawDate: '2025-08-24' },
      { entryDate: { a: 1 }, exitWithdrawDate: '2025-08-24' },
      { exitWithdrawDate: null },
    ];
    const world = await worldWith(ENROLLMENTS, EXIT_AFTER_ENTRY, records.map(enrollment));
    for (const methods of ['schema', 'uniqueness']) {
      expect(said(await world.check({ 'validate.methods': methods }))).toEqual([
        '$.exitWithdrawDate exitWithdrawDate must be no earlier than entryDate: "8/24/2025", and entryDate is "2025-08-25"',
      ]);
    }
  });

  test('a value may differ from one that is absent', async () => {
    const schema = 'properties: {firstName: {not: {const: {$data: 1/middleName}}}}';
    const records = [student(), student({ middleName: 'Amara' })];
    expect(await breachesOf('students', schema, records)).toEqual([
      '$.firstName firstName must not be the same as middleName: "Amara", and middleName is "Amara"',
    ]);
  });

  test('numbers count by their value, with every digit', async () => {
    const schema = 'properties: {schoolId: {type: integer, maximum: 9007199254740992}}';
    const records = ['"12"', '12.0', '9007199254740992', '9007199254740993'].map((id) =>
      JSON.stringify(school()).replace('410001', id),
    );
    const world = await worldWith('schools', schema, records);
    expect(said(await world.check({ 'validate.methods': 'uniqueness' }))).toEqual([
      '$.schoolId schoolId must be at most 9007199254740992: 9007199254740993',
    ]);
  });

  test('a descriptor may have any letter case', async () => {
    const schema =
      "properties: {birthSexDescriptor: {enum: ['URI://ed-fi.org/SexDescriptor#FEMALE']}}";
    expect(await breachesOf('students', schema, fixture('students').slice(0, 2))).toEqual([
      expect.stringContaining('#Male'),
    ]);
  });

  test("the model's error is not repeated, unless it is switched off", async () => {
    const world = await worldWith('students', 'required: [firstName]', [
      student({ firstName: null }),
    ]);
    const rules = async (set) => (await world.check(set)).findings.map(({ rule }) => rule);
    expect(await rules()).toEqual(['required']);
    expect(await rules({ 'validate.rules.required': 'off' })).toEqual(['house-rule']);
  });
});

describe('labels', () => {
  const SCHEMA = `severity: warning
message: Names must be complete
required: [middleName]
properties:
  firstName: {id: short-first, maxLength: 2}
  lastSurname: {id: 40100, severity: error, message: No such surname, not: {const: Abara}}
`;
  const labels = ({ findings }) =>
    findings.map((f) => `${f.severity} ${f.rule} ${f.summary}`).sort();

  test('are inherited until another id starts', async () => {
    const world = await worldWith('students', SCHEMA, [student()]);
    expect(labels(await world.check())).toEqual([
      'error 40100 No such surname',
      'warning house-rule Names must be complete',
      'warning short-first firstName must have at most 2 characters',
    ]);
  });

  test('give way to validate.rules, where a misspelt id is refused', async () => {
    const world = await worldWith('students', SCHEMA, [student()]);
    const result = await world.check({
      'validate.rules': { 40100: 'off', 'house-rule': 'off', 'short-first': 'error' },
    });
    expect(labels(result)).toEqual(['error short-first firstName must have at most 2 characters']);
    await expect(world.check({ 'validate.rules.short-frist': 'off' })).rejects.toMatchObject({
      name: 'SetupError',
      hint: 'Did you mean short-first?',
    });
  });
});

describe('schema files', () => {
  const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');

  test.each([
    ['rules.json', '\ufeff{\r\n\t"required": [\r\n\t\t"middleName"\r\n\t]\r\n}\r\n'],
    ['rules.json', utf16('{"required":["middleName"]}')],
    ['a, b.yml', utf16('required:\r\n  - middleName\r\n')],
  ])('%s is read as an editor wrote it', async (file, schema) => {
    expect(await breachesOf('students', schema, [student()], { file })).toHaveLength(1);
  });

  test('$ref reaches a neighbour, whose $data starts where it is used', async () => {
    const schema = "properties: {exitWithdrawDate: {$ref: 'common.yaml#/late', id: mine}}";
    const records = [enrollment({ exitWithdrawDate: '2020-01-01' })];
    const world = await worldWith(ENROLLMENTS, schema, records, { file: 'rules/a.yaml' });
    put(
      world.path('rules/common.yaml'),
      'late:\n  id: theirs\n  formatMinimum: {$data: 1/entryDate}',
    );
    expect((await world.check()).findings).toMatchObject([
      { rule: 'mine', hint: expect.stringContaining('common.yaml:3') },
    ]);
  });

  test.each([
    ['title: a\nrequierd: [a]', 2, 'requierd is not a keyword', 'Did you mean required?'],
    ['properties:\n  a:\n    format: emial', 3, '"emial" is not a known format', 'email?'],
    ['properties:\n  a:\n    type: strng', 3, '"strng" is not a known type', 'string?'],
    ['properties:\n  a:\n    required: true', 3, 'must be a list of names', 'beside properties'],
    ['properties:\n  a:\n    minimum: 2025-01-01', 3, 'must be a number', 'formatMinimum'],
    ['properties:\n  a:\n    formatMinimum: 2025-02-30', 3, 'must be a date', ''],
    ['properties:\n  a:\n    pattern: (', 3, 'not a regular expression', 'brackets'],
    ['properties:\n  a:\n    const: {$data: entryDate}', 3, 'JSON pointer', '1/entryDate'],
    ['properties:\n  a:\n    const: {$data: 2/b}', 3, 'out of the record', '1/entryDate'],
    ['$defs:\n  unused:\n    maxLenght: 1', 3, 'not a keyword', 'maxLength?'],
    ['title: a\nthen: {}', 2, 'does nothing without if', 'indentation'],
    ['required: [a]\nrequired: [b]', 2, 'set twice', 'allOf'],
    ['title: a\nseverity: fatal', 2, 'not a known severity', 'error, warning'],
    ['id: required', 1, 'is reserved', 'another'],
    ['$schema: http://json-schema.org/draft-04/schema', 1, 'not a draft', 'draft-07'],
    ['title: a\n$ref: other.yaml', 2, 'does not exist', 'Check the path'],
    ["title: a\n$ref: '#/$defs/a'", 2, 'leads nowhere', '#'],
    ["title: a\n$ref: '#'", 2, 'back to itself', 'Remove'],
    ['title: a\nproperties:\n\ta: {}', 3, 'not valid YAML', ''],
    ['', 1, 'must be a schema', 'required'],
    ['{\n"required": [\n"a",\n]\n}', 4, 'not valid JSON', 'comma'],
    ['{\n"title": "a"\n"required": []\n}', 3, 'not valid JSON', 'comma'],
    ['{\n"required": ["a"]\n', 2, 'ends too early', 'bracket'],
  ])('%j is refused at line %i', async (schema, line, cause, hint) => {
    const file = schema.startsWith('{') ? 'rules.json' : 'rules.yaml';
    const world = await worldWith('students', schema, [student()], { file });
    const error = await world.check({}, { redact: true }).catch((thrown) => thrown);
    expect(error.name).toBe('SetupError');
    expect(error.message).toContain(`${file}:${line}: `);
    expect(error.message).toContain(cause);
    expect(error.hint ?? '').toContain(hint);
  });

  test('an address is never fetched', async () => {
    const world = await worldWith('students', '', [student()]);
    put(world.path('rules.yaml'), `$ref: ${world.gateway.url}/rules.json`);
    await expect(world.check()).rejects.toThrow('nothing is fetched');
    expect(world.gateway.log.filter(({ path }) => path.includes('rules.json'))).toEqual([]);
  });

  test('what the model lacks gets a warning with the nearest', async () => {
    const schema = `required:
  - entryDat
dependencies: {primarySchol: []}
properties:
  schoolReference:
    properties: {schoolID: {const: {$data: 2/studentReference/studentUniqeId}}}
  studentReference: {properties: {studentUniqueId: {const: 12}}}
  fullTimeEquivalency: {pattern: ^1}
  entryGradeLevelDescriptor: {enum: [Fifth grade]}
`;
    const world = await worldWith(ENROLLMENTS, schema, [enrollment()]);
    const { notices } = await world.check({
      'validate.schemas.studnets': world.path('rules.yaml'),
    });
    for (const warning of [
      /yaml:2: entryDat is not a property of studentSchoolAssociations. Did you mean entryDate\?/,
      /yaml:3: primarySchol .* primarySchool\?/,
      /yaml:6: schoolID .*\.schoolReference. Did you mean schoolId\?/,
      /yaml:6: studentUniqeId .* studentUniqueId\?/,
      /yaml:7: studentUniqueId is text, so it never equals 12/,
      /yaml:8: pattern does nothing here/,
      /yaml:9: entryGradeLevelDescriptor is a descriptor, so it never equals "Fifth grade"/,
      /studnets in validate.schemas matches no endpoint.* students\?/,
    ])
      expect(notices).toMatch(warning);
  });

  test('under a wildcard, only a name that must be there is warned of', async () => {
    const schema = `${EXIT_AFTER_ENTRY}\nrequired: [studentReference]`;
    const world = await worldWith('students', schema, [student()]);
    const { notices } = await world.check({
      'validate.schemas.students': null,
      'validate.schemas.student*': world.path('rules.yaml'),
    });
    expect(notices).toMatch(
      /^\S+:2: studentReference is required, but is not a property of students\. [^\n]*$/,
    );
  });
});

describe('commands', () => {
  const named = fixture('students').filter(({ middleName }) => middleName);

  async function district(schema = MIDDLE_NAME) {
    const settings = { validate: { schemas: { students: ['rules.yaml'] } } };
    const world = await createWorld({ data: CLEAN, settings });
    put(world.path('rules.yaml'), schema);
    return world;
  }

  test('a breach stops a load, and --skip-invalid holds back the record and its children', async () => {
    const world = await district();
    expect((await world.cli('validate+send')).code).toBe(1);
    expect(world.requests('POST')).toEqual([]);
    expect((await world.cli('validate+send --skip-invalid')).code).toBe(1);
    expect(await world.studentIds()).toEqual(named.map((each) => each.studentUniqueId));
    expect(await world.rows(ENROLLMENTS)).toHaveLength(named.length);
  });

  test('sync keeps a delivered record that has come to break a rule', async () => {
    const world = await district('true');
    expect((await world.cli('sync --yes')).code).toBe(0);
    put(world.path('rules.yaml'), MIDDLE_NAME);
    expect((await world.cli('sync --yes --skip-invalid')).code).toBe(1);
    expect(await world.studentIds()).toHaveLength(40);
  });

  test('a faulty schema exits 2 before anything is sent', async () => {
    const world = await district('requierd: [a]');
    const { code, stderr } = await world.cli('validate+send --skip-invalid');
    expect([code, stderr]).toEqual([2, expect.stringContaining('rules.yaml:1: requierd')]);
    expect(world.requests('POST')).toEqual([]);
    const doctor = await world.cli('doctor');
    expect([doctor.code, doctor.stdout]).toEqual([2, expect.stringContaining('rules.yaml:1')]);
  });

  test('run names the source row', async () => {
    const world = await district('required: [maidenName]');
    cpSync(projectPath('fixtures/project'), world.path('project'), { recursive: true });
    const { code, stdout } = await world.cli(
      'run --project project/earthmover.yaml --set data_dir out',
    );
    expect(code).toBe(1);
    expect(stdout).toMatch(/roster\.csv:\d.*maidenName is required/);
    expect(await world.studentIds()).toEqual([]);
  });

  test('--redact shows neither a value, a $data limit, nor a name from the data', async () => {
    const world = await district(`properties: {firstName: {const: {$data: 1/lastSurname}}}
patternProperties: {^Z: false}`);
    world.write('students', [student({ Zelda: 'Zuma' })]);
    const { stdout, stderr } = await world.cli('validate --redact --results-file out.json');
    expect(stdout).toContain('firstName must be the same as lastSurname');
    expect(stdout + stderr + world.text('out.json')).not.toMatch(/Amara|Abara|Zelda|Zuma/);
  });

  test('ajv is loaded only when there are rules', async () => {
    const world = await district();
    const spy = `process.on('exit', () => console.log('ajv:', Object.keys(require.cache).some((file) => file.includes('ajv'))))`;
    put(world.path('spy.cjs'), spy);
    const run = (line) => world.cli(line, { nodeFlags: ['-r', './spy.cjs'] });
    expect((await run('validate')).stdout).toContain('ajv: true');
    expect((await run(['validate', '--set', 'validate.schemas', ''])).stdout).toContain(
      'ajv: false',
    );
  });

  test('the shipped examples work, offline too', async () => {
    const world = await createWorld({ data: CLEAN });
    await world.call('snapshot', { out: world.path('api.json') });
    world.write(ENROLLMENTS, [
      enrollment({ entryDate: '2026-08-25', exitWithdrawDate: '2025-01-01' }),
    ]);
    const { code, stdout, stderr } = await world.cli(
      [
        'validate',
        '--offline',
        world.path('api.json'),
        '--format',
        'json',
        '--set',
        'data_dir',
        world.path('data'),
      ],
      { cwd: projectPath('fixtures/house-rules') },
    );
    const findings = stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect([code, stderr]).toEqual([1, expect.not.stringContaining('warning:')]);
    expect(findings.filter(({ rule }) => rule === 'middle-name')).toHaveLength(40 - named.length);
    expect(
      findings.filter(({ endpoint }) => endpoint === ENROLLMENTS).map(({ rule }) => rule),
    ).toEqual(['exit-after-entry', 'exit-reason', 'in-school-year']);
  });
});
