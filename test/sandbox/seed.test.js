import { expect, test } from 'vitest';
import { scratch } from '../support/cli.js';
import { createWorld, jsonl } from '../support/world.js';
import { aidDocuments } from './aid-spec.js';

test('a seed file goes into one resource when two namespaces share its name', async () => {
  const documents = aidDocuments();
  const resources = JSON.parse(documents['resources.json']);
  resources.paths = { '/tpdm/students': resources.paths['/ed-fi/students'], ...resources.paths };
  const spec = scratch({ ...documents, 'resources.json': JSON.stringify(resources) });
  const [core, extension] = [[{ studentUniqueId: 'core' }], [{ studentUniqueId: 'extension' }]];
  const seed = scratch({ 'students.jsonl': jsonl(core), 'tpdm/students.jsonl': jsonl(extension) });
  const { held } = await createWorld({ sandbox: { spec, seed } });
  expect([await held('students'), await held('tpdm/students')]).toEqual([core, extension]);
});
