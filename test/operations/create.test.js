import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { put } from '../support/cli.js';
import { createWorld } from '../support/world.js';

test('writes a project and templates, and never over a file', async () => {
  const world = await createWorld();
  put(world.path('templates/schools.jsont'), 'mine');
  expect((await world.cli('create -s students,schools')).code).toBe(0);
  expect(Object.keys(parse(world.text('earthmover.yml')).destinations)).toEqual([
    'students',
    'schools',
  ]);
  expect(world.text('templates/schools.jsont')).toBe('mine');
  expect(world.text('templates/students.jsont')).toMatch(
    /"studentUniqueId": .*up to 32 characters, key.*\{% if middleName %\}/s,
  );

  const project = world.text('earthmover.yml');
  expect((await world.cli('create -s staffs')).stdout).toContain('$sources.staffs');
  expect(world.text('earthmover.yml')).toBe(project);
});
