import { put } from './cli.js';
import { createProject, projectYaml } from './project.js';
import { CLEAN, createWorld } from './world.js';

export const SEX = 'uri://ed-fi.org/SexDescriptor#';
export const GRADE = 'uri://ed-fi.org/GradeLevelDescriptor#';
export const STUDENT = {
  studentUniqueId: 'id',
  firstName: 'first',
  lastSurname: { value: 'last' },
  birthDate: { value: '2015-01-01' },
};
export const chain = (fields, ...functions) => ({ fields, functions });

/** A loaded district, and a project whose destinations read in.csv. */
export async function withProject(csv, destinations, more = {}) {
  const world = await createWorld();
  await world.call('send', { set: { data_dir: CLEAN } });
  const wired = Object.entries(destinations).map(([name, settings]) => [
    name,
    { source: '$sources.rows', ...settings },
  ]);
  put(world.path('in.csv'), csv);
  put(
    world.path('earthmover.yaml'),
    projectYaml({
      ...more,
      sources: { rows: { file: 'in.csv' }, ...more.sources },
      destinations: Object.fromEntries(wired),
    }),
  );
  const written = (name) =>
    world
      .text(`out/${name}.jsonl`)
      .split('\n')
      .filter(Boolean)
      .map((line) => JSON.parse(line));
  return Object.assign(world, { written });
}

let snapshot;

async function districtSnapshot() {
  const world = await withProject('', {});
  await world.cli('snapshot --out api.json');
  return world.text('api.json');
}

/** Runs one mapping against a snapshot of the district. `data` is in.csv, or a list of JSON rows. */
export async function mapped(endpoint, conform, data, { args = '', source, files, ...more } = {}) {
  snapshot ??= await districtSnapshot();
  const isCsv = typeof data === 'string';
  const file = isCsv ? 'in.csv' : 'in.jsonl';
  const project = createProject(
    {
      ...more,
      sources: { rows: { file, ...source } },
      destinations: { [endpoint]: { source: '$sources.rows', conform } },
    },
    {
      'api.json': snapshot,
      [file]: isCsv ? data : data.map((row) => `${JSON.stringify(row)}\n`).join(''),
      ...files,
    },
  );
  const { code, stdout, stderr } = await project.cli(`${args} --offline api.json`.trim());
  const records = project.has(`out/${endpoint}.jsonl`) ? project.rows(endpoint) : undefined;
  return { code, output: stdout + stderr, records };
}

/** Maps `STUDENT` with some properties changed. */
export const mappedStudents = (more, data, options) =>
  mapped('students', { ...STUDENT, ...more }, data, options);

export const RESULT = {
  studentAssessmentIdentifier: 'id',
  'studentReference.studentUniqueId': 'id',
  assessmentReference: { assessmentIdentifier: { value: 'LF-MATH' }, namespace: 'uri://x' },
};

export const mappedResults = (more, data, options) =>
  mapped('studentAssessments', { ...RESULT, ...more }, data, options);
