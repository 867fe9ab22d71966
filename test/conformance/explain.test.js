import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadConfig, validate } from '../../dist/index.js';
import { compileModel } from '../../dist/model/compile.js';
import { readKey } from '../../dist/model/key.js';
import { explainEndpoint } from '../../dist/operations/explain/endpoint.js';
import { writeSnapshot } from '../../dist/state/snapshot.js';
import { offlineWorkspace } from '../../dist/workspace/offline.js';
import { put, scratch } from '../support/cli.js';
import { metadataOf, publishedMetadata, reference } from './reference.js';

const SETS = [
  ...['3.3', '4.0', '5.0'].map((version) => [`ds-${version}`, () => publishedMetadata(version)]),
  ...readdirSync(reference('ed-fi', 'documents'))
    .filter((name) => name !== 'README.md')
    .map((set) => [set, () => metadataOf(set)]),
];

test.each(SETS)('each smallest record of %s passes validate', async (_, read) => {
  const metadata = read();
  const types = [...compileModel(metadata).resources.values()].filter((each) => each.isDescriptor);
  const values = new Map(types.map(({ id }, at) => [id, [`uri://state.example/${at}#Real`]]));

  for (const apiVersion of ['5.3', '7.3', '8.0']) {
    const folder = scratch();
    const offline = join(folder, 'api.json');
    writeSnapshot(offline, { apiVersion, metadata, values });
    const config = loadConfig({ file: false, set: { data_dir: join(folder, 'data') } });
    const workspace = offlineWorkspace(config, offline, {});
    const resources = [...workspace.model.resources.values()];
    for (const resource of resources) {
      const { example } = await explainEndpoint(workspace, resource);
      expect(readKey(resource, example), resource.id).toBeDefined();
      put(join(folder, 'data', `${resource.name}.jsonl`), JSON.stringify(example));
    }

    const findings = [];
    const { totals } = await validate(
      { ...config, validate: { ...config.validate, methods: ['schema', 'descriptors'] } },
      { offline, select: ['*/*', 'schoolYearTypes'], onFinding: (found) => findings.push(found) },
    );
    expect(findings.map(({ endpoint, path, message }) => `${endpoint} ${path} ${message}`)).toEqual(
      [],
    );
    expect(totals.succeeded).toBe(resources.length);
  }
});
