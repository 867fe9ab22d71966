import type { JsonObject } from '../json/value.js';
import { SETTINGS, type Section, Setting } from './settings.js';

/** Any setting may be left empty, or come from the environment. */
const ALTERNATIVES: JsonObject[] = [{ type: 'string', pattern: '\\$\\{.+\\}' }, { type: 'null' }];

/** The text of lightbeam.schema.json, with which editors complete a configuration. */
export function jsonSchemaText(): string {
  const schema = {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'lightbeam.yaml',
    ...schemaOf(SETTINGS),
  };
  return `${JSON.stringify(schema, null, 2)}\n`;
}

function schemaOf(entry: Section | Setting<unknown>): object {
  if (entry instanceof Setting) {
    return {
      description: entry.description,
      // A mapping may be held as a list, and an editor must not offer that as its default.
      default: entry.kind.schema.type === 'object' ? {} : entry.fallback,
      anyOf: [entry.kind.schema, ...ALTERNATIVES],
    };
  }
  const properties = Object.fromEntries(
    Object.entries(entry).map(([key, child]) => [key, schemaOf(child)]),
  );
  return { type: 'object', properties, additionalProperties: false };
}
