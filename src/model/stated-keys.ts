import { SetupError } from '../errors.js';
import { safe, say } from '../text/message.js';
import { didYouMean } from '../text/nearest.js';
import { byName } from './natural-key.js';
import { Path } from './path.js';
import { referencesOf, scalarsOf } from './shapes.js';
import type { Field, ObjectShape } from './types.js';

/**
 * The key that the `natural_keys` setting gives for one endpoint. Each part is a query parameter,
 * a path such as `studentReference.studentUniqueId`, or a reference, which stands for all it holds.
 */
export function statedKey(
  endpoint: string,
  parts: readonly string[],
  shape: ObjectShape,
  named: Field[],
): Field[] {
  if (parts.length === 0) {
    throw new SetupError(say`natural_keys.${safe(endpoint)} is empty.`, {
      hint: say`List the parts of its key.`,
    });
  }
  const fields = [...named, ...unnamedFields(shape, named)];
  const spellings = (field: Field) => [
    field.name,
    ...field.paths.flatMap(({ text, steps }) => [text, steps[0] ?? '']),
  ];
  const key = parts.flatMap((part) => {
    const wanted = part.replace(/^\$\./, '').toLowerCase();
    const found = fields.filter((field) =>
      spellings(field).some((spelling) => spelling.toLowerCase() === wanted),
    );
    if (found.length > 0) return found;
    throw new SetupError(
      say`natural_keys.${safe(endpoint)} names ${safe(part)}, which its records do not have.`,
      {
        hint:
          safe(didYouMean(part, fields.flatMap(spellings))) ??
          say`Name properties, references, or paths such as studentReference.studentUniqueId.`,
      },
    );
  });
  return byName([...new Set(key)]);
}

/** The values in references that no query parameter stands for. They go by their paths. */
function unnamedFields(shape: ObjectShape, named: Field[]): Field[] {
  const placed = new Set(named.flatMap(({ paths }) => paths.map(({ text }) => text)));
  return referencesOf(shape).flatMap((reference) =>
    scalarsOf(reference.shape).flatMap(({ name, scalar }) => {
      const path = Path.root.to(reference.name).to(name);
      return placed.has(path.text) ? [] : { name: path.text, scalar, paths: [path] };
    }),
  );
}
