import { describe, expect, test } from 'vitest';
import { compileModel } from '../../dist/model/compile.js';
import { parentsOf } from '../../dist/model/order.js';
import { publishedMetadata, referenceJson } from './reference.js';

const texts = (paths) => paths.map((path) => path.text).sort();
const byName = (fields) =>
  Object.fromEntries(fields.map(({ name, paths }) => [name, texts(paths)]));
const sortValues = (map) =>
  Object.fromEntries(Object.entries(map).map(([name, paths]) => [name, paths.toSorted()]));

describe('Data Standard 5.0 against the database', () => {
  const model = compileModel(publishedMetadata('5.0'));
  const expected = Object.entries(referenceJson('ed-fi', 'ds-5.0', 'expected-keys.json'));

  test('covers all 143 resources', () => {
    const ids = [...model.resources.values()].filter((r) => !r.isDescriptor).map((r) => r.id);
    expect(ids.sort()).toEqual(expected.map(([id]) => id).sort());
    expect(ids).toHaveLength(143);
  });

  test.each(expected)('%s', (id, truth) => {
    const resource = model.resources.get(id);
    expect(byName(resource.key)).toEqual(sortValues(truth.identity));

    const { id: _, ...query } = truth.query;
    const filters = resource.filters.filter((field) => !resource.key.includes(field));
    expect(byName(filters)).toEqual(sortValues(query));

    const targets = ({ resource: target, properties }) => [
      target.id,
      Object.fromEntries(properties.map((name, index) => [name, target.key[index].name])),
    ];
    expect(
      Object.fromEntries(
        resource.references.map((r) => [r.path.text, Object.fromEntries(r.targets.map(targets))]),
      ),
    ).toEqual(
      Object.fromEntries(
        truth.references.map((r) => [
          r.path,
          Object.fromEntries(r.targets.map((target) => [target.endpoint, target.keys])),
        ]),
      ),
    );

    expect(
      Object.fromEntries(resource.descriptors.map((use) => [use.path.text, use.resource.id])),
    ).toEqual(truth.descriptors);

    const inCollections = resource.unified.filter(({ paths }) => paths.some((p) => p.repeats));
    expect(inCollections.map(({ paths }) => texts(paths)).sort()).toEqual(
      truth.unifiedInCollections.map((paths) => paths.toSorted()).sort(),
    );

    // The database leaves out of an item's key what the item shares with its record.
    const shared = new Set(truth.unifiedInCollections.flat());
    const itemKeys = resource.collections.map(({ path, key }) => [
      `${path.text}[]`,
      texts(key.flatMap((field) => field.paths)).filter((p) => !shared.has(`${path.text}[].${p}`)),
    ]);
    expect(Object.fromEntries(itemKeys)).toEqual(sortValues(truth.collectionKeys));
  });
});

describe.each(['3.3', '4.0', '5.0'])('Data Standard %s', (version) => {
  const metadata = publishedMetadata(version);
  const resources = [...compileModel(metadata).resources.values()];

  test('maps every flagged parameter to a path', () => {
    for (const resource of resources.filter((r) => !r.isDescriptor)) {
      const flagged = metadata.resources.paths[`/${resource.id}`]?.get.parameters
        .filter((parameter) => parameter['x-Ed-Fi-isIdentity'])
        .map((parameter) => parameter.name);
      const names = resource.key.map((field) => field.name);
      expect(names, resource.id).toEqual(flagged?.sort() ?? ['schoolYear']);
    }
  });

  test('finds a target for every reference', () => {
    const dangling = resources.flatMap((resource) =>
      resource.references
        .filter((r) => !r.targets.length)
        .map((r) => `${resource.id} ${r.path.text}`),
    );
    expect(dangling).toEqual([]);
  });

  test('orders required parents first, with or without the published dependencies', () => {
    const derived = compileModel({ ...metadata, dependencies: [] }).resources.values();
    for (const resource of [...resources, ...derived]) {
      for (const parent of parentsOf(resource, 'required')) {
        expect(parent.order, `${parent.id} before ${resource.id}`).toBeLessThan(resource.order);
      }
    }
  });
});
