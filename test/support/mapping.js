import { put } from './cli.js';
import { projectYaml } from './project.js';
import { CLEAN, createWorld } from './world.js';

export const SEX = 'uri://ed-fi.org/SexDescriptor#';
export const GRADE = 'uri://ed-fi.org/GradeLevelDescriptor#';
export const STUDENT = {
  studentUniqueId: 'id',
  firstName: 'first',
  lastSurname: { value: 'last' },
  birthDate: '2015-01-01',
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
