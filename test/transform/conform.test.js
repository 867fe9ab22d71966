import { expect, test } from 'vitest';
import { put } from '../support/cli.js';
import { chain, GRADE, SEX, STUDENT, withProject } from '../support/mapping.js';
import { projectYaml } from '../support/project.js';

test('values take the types of the model, and what is empty is left out', async () => {
  const conform = {
    schoolId: 'id',
    nameOfInstitution: 'id',
    shortNameOfInstitution: 'blank',
    'localEducationAgencyReference.localEducationAgencyId': 'blank',
    gradeLevels: {
      gradeLevelDescriptor: {
        ...chain(['low', 'blank', 'high', 'low'], { function: 'apply_domain' }),
        process_separately: true,
      },
    },
    educationOrganizationCategories: [
      { educationOrganizationCategoryDescriptor: 'uri://x#School' },
    ],
  };
  const world = await withProject('id,blank,low,high\n007, ,FOURTH grade,Sixth grade\n', {
    schools: { conform },
  });
  expect(await world.cli('transform --strict')).toMatchObject({ code: 0, stderr: '' });
  expect(world.written('schools')).toEqual([
    {
      schoolId: 7,
      nameOfInstitution: '007',
      gradeLevels: [
        { gradeLevelDescriptor: `${GRADE}Fourth grade` },
        { gradeLevelDescriptor: `${GRADE}Sixth grade` },
      ],
      educationOrganizationCategories: [
        { educationOrganizationCategoryDescriptor: 'uri://x#School' },
      ],
    },
  ]);
});

test('every function', async () => {
  const cases = [
    [chain('n', { function: 'direct', cast_type: 'int' }), '7'],
    [
      chain(
        ['sex', 'blank', 'n'],
        { function: 'map_values', iterate_cols: [0], lookup: { f: 'Girl', '07': 'x' } },
        { function: 'concatenate', separator: '/' },
      ),
      'Girl/07',
    ],
    [chain('sex', { function: 'map_values', case_sensitive: true, lookup: { f: 'Girl' } }), 'F'],
    [
      chain(['sex', 'n'], {
        function: 'query_assign',
        columns: ['s', 'm'],
        lookup: {
          "s == 'M'": { value: 'no', type: 'string' },
          "s.str.lower() == 'f'": { value: 'm', type: 'column' },
        },
      }),
      '07',
    ],
    [
      chain('road', {
        function: 'regex_find',
        pattern: '(\\w)(\\w+)',
        match_index: 1,
        group_index: 0,
      }),
      'd',
    ],
    [
      chain('road', {
        function: 'regex_find',
        pattern: '(de la)',
        strip_result: true,
        sub_inplace: { pattern: '-', repl: ' ' },
      }),
      'Chemin-Male',
    ],
    [
      chain('road', {
        function: 'regex_find',
        pattern: '\\b(domain_students_birthSexDescriptor)\\b',
      }),
      'Male',
    ],
    [
      chain('road', { function: 'regex_sub', pattern: '-(de|la)', repl: { '-de': '+' } }),
      'Chemin+-la-Male',
    ],
    [chain('n', { function: 'regex_sub', pattern: '(.)(.)', repl: '\\2\\1' }), '70'],
    [
      chain('road', {
        function: 'apply_domain',
        table: 'students',
        field: 'birthSexDescriptor',
        default: 'not selected',
      }),
      `${SEX}Not Selected`,
    ],
  ];
  const world = await withProject('n,sex,blank,road\n07,F,,Chemin-de-la-Male\n', {});
  await world.cli('snapshot --out api.json');
  await Promise.all(
    cases.map(async ([firstName, expected], at) => {
      const project = {
        config: { output_dir: `out${at}` },
        sources: { rows: { file: 'in.csv' } },
        destinations: { students: { source: '$sources.rows', conform: { firstName } } },
      };
      put(world.path(`${at}.yaml`), projectYaml(project));
      await world.cli(`transform -c ${at}.yaml --offline api.json`);
      expect.soft(world.json(`out${at}/students.jsonl`)).toEqual({ firstName: expected });
    }),
  );
});

test.each([
  [
    { fristName: 'first' },
    /earthmover.yaml:\d+: \$destinations.students: this endpoint has no property fristName.\n.*Did you mean firstName/,
  ],
  [{ middleName: chain(['id', 'first']) }, /takes one value, and is given 2/],
  [{ middleName: chain('first', { function: 'apply_domain' }) }, /needs a descriptor property/],
  [{ middleName: chain('first', { function: 'concatinate' }) }, /Did you mean concatenate/],
])('%j is refused before a row is read', async (more, message) => {
  const world = await withProject('"never closed', {
    students: { conform: { ...STUDENT, ...more } },
  });
  expect(await world.cli('transform')).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(message),
  });
});

test.each([[{}], [{ spill_size: 1 }]])(
  'merge unites collections across sources, and reports conflicts (%j)',
  async (config) => {
    const conform = {
      schoolId: 'id',
      nameOfInstitution: 'name',
      gradeLevels: 'grade',
      educationOrganizationCategories: 'uri://x#School',
    };
    const world = await withProject(
      'id,name,grade\n1,One,g#4\n2,Two,g#4\n01,One,g#4\n',
      { schools: { source: ['$sources.rows', '$sources.more'], merge: true, conform } },
      { config, sources: { more: { file: 'more.csv' } } },
    );
    put(world.path('more.csv'), 'grade,id,name\ng#5,1,\ng#5,2,Deux\n');
    const { code, stdout } = await world.cli('transform');
    expect(code).toBe(1);
    expect(stdout).toContain(
      'more.csv:3, in.csv:3: Rows with one key disagree on nameOfInstitution: "Two" and "Deux"',
    );
    expect(world.written('schools')).toEqual([
      {
        schoolId: 1,
        nameOfInstitution: 'One',
        gradeLevels: [{ gradeLevelDescriptor: 'g#4' }, { gradeLevelDescriptor: 'g#5' }],
        educationOrganizationCategories: [
          { educationOrganizationCategoryDescriptor: 'uri://x#School' },
        ],
      },
    ]);
  },
);

test('a domain includes the descriptors that the project itself writes', async () => {
  const world = await withProject('id,first,sex\nN1,A,Other\n', {
    students: {
      conform: { ...STUDENT, birthSexDescriptor: chain('sex', { function: 'apply_domain' }) },
    },
    sexDescriptors: {
      conform: {
        codeValue: 'sex',
        shortDescription: 'sex',
        namespace: 'uri://district.example/SexDescriptor',
      },
    },
  });
  expect((await world.cli('run')).code).toBe(0);
  expect(
    (await world.held('students')).find(({ studentUniqueId }) => studentUniqueId === 'N1')
      .birthSexDescriptor,
  ).toBe('uri://district.example/SexDescriptor#Other');
});
