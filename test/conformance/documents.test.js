import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { compileModel } from '../../dist/model/compile.js';
import { documentOf, metadataOf, reference } from './reference.js';

const SETS = readdirSync(reference('ed-fi', 'documents')).filter((name) => name !== 'README.md');

const texts = (paths) => paths.map((path) => path.text).sort();
const keyOf = ({ key }) => key.map(({ paths }) => texts(paths).join()).sort();
const resourcesOf = (set) => compileModel(metadataOf(set)).resources;

/** Compares one aspect of every resource at once, so that a failure lists them all. */
function expectAll(expected, model, found, wanted) {
  const table = (pick) => Object.fromEntries(Object.keys(expected).map((id) => [id, pick(id)]));
  expect(table((id) => found(model.get(id), expected[id]))).toEqual(
    table((id) => wanted(expected[id])),
  );
}

test.each(SETS)('every resource of %s has a sure key', (set) => {
  const resources = [...resourcesOf(set).values()];
  expect(resources.length).toBeGreaterThan(200);
  const unsure = resources.filter(({ key, keyDoubt }) => key.length === 0 || keyDoubt);
  expect(unsure.map(({ id, keyDoubt }) => `${id}: ${keyDoubt?.reason}`)).toEqual([]);
});

describe.each(SETS.filter((set) => documentOf(set, 'expected')))('%s', (set) => {
  const model = resourcesOf(set);
  const expected = documentOf(set, 'expected');

  test('has the true keys', () => {
    expectAll(expected, model, keyOf, ({ key }) =>
      key.map((paths) => paths.toSorted().join()).sort(),
    );
  });

  test('has the true reference targets', () => {
    const targets = ({ references }) =>
      Object.fromEntries(
        references
          .filter((each) => each.targets.some(({ resource }) => resource.id in expected))
          .map((each) => [each.path.text, each.targets.map(({ resource }) => resource.id).sort()]),
      );
    // The answers cover only the targets that the set describes.
    const described = ({ references }) =>
      Object.fromEntries(Object.entries(references).map(([path, ids]) => [path, ids.toSorted()]));
    expectAll(expected, model, targets, described);
  });

  test('has the true descriptor types', () => {
    const types = ({ descriptors }, truth) =>
      Object.fromEntries(
        descriptors
          .filter(({ path }) => path.text in truth.descriptors || !path.text.includes('Reference.'))
          .map(({ path, resource }) => [path.text, resource.id]),
      );
    expectAll(expected, model, types, ({ descriptors }) => descriptors);
  });

  test('calls nothing unified that is not', () => {
    const wronglyUnified = ({ unified }, truth) =>
      unified
        .map(({ paths }) => texts(paths))
        // A few resources have no answer for this.
        .filter(
          (paths) =>
            truth.unified && !truth.unified.some((group) => paths.every((p) => group.includes(p))),
        );
    expectAll(expected, model, wronglyUnified, () => []);
  });
});

test("the keys in API 8's early documents are those of the later ones", () => {
  const later = resourcesOf('api-8-extensions');
  for (const [id, resource] of resourcesOf('api-8-early-extensions')) {
    expect(keyOf(resource), id).toEqual(keyOf(later.get(id)));
  }
});

test("on API 8, no item's key lacks a part, and the standard's own have none to spare", () => {
  const model = resourcesOf('api-8-extensions');
  for (const [id, truth] of Object.entries(documentOf('api-8-extensions', 'expected'))) {
    for (const [list, parts] of Object.entries(truth.collections ?? {})) {
      const { key } = model.get(id).collections.find(({ path }) => `${path.text}[]` === list);
      const found = texts(key.flatMap(({ paths }) => paths));
      if (id.startsWith('tpdm/')) expect(found, `${id} ${list}`).toEqual(parts.toSorted());
      else expect(found, `${id} ${list}`).toEqual(expect.arrayContaining(parts));
    }
  }
});
