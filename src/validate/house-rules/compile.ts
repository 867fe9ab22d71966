import { Ajv2019, type SchemaObject, type ValidateFunction } from 'ajv/dist/2019.js';
import { formatLimitDefinition } from 'ajv-formats/dist/limit.js';
import { errorMessage } from '../../errors.js';
import { isAbsent, type Json, type JsonObject, stringify } from '../../json/value.js';
import { ANY_MOMENT, FORMATS, toRegExp } from './formats.js';
import { FORMAT_LIMITS } from './keywords.js';
import { faultAt } from './schema-files.js';
import { childrenOf, isTrial, type Subschema } from './subschema.js';

/** Stands in for `required`, which JSON Schema lets blank text and an empty list meet. */
export const GIVEN = 'given';

export function isGiven(value: Json | undefined): boolean {
  if (typeof value === 'string') return value.trim() !== '';
  return Array.isArray(value) ? value.length > 0 : !isAbsent(value);
}

/** Has ajv compile schemas, and remembers which part each of its errors is about. */
export class Compiler {
  private readonly parts = new Map<unknown, Subschema>();
  private readonly ajv = new Ajv2019({
    $data: true,
    allErrors: true,
    verbose: true,
    messages: false,
    ownProperties: true,
    // Otherwise 0.3 is no multiple of 0.1.
    multipleOfPrecision: 7,
    formats: FORMATS,
    code: { regExp: Object.assign((pattern: string) => toRegExp(pattern), { code: 'toRegExp' }) },
    // The reader has checked the schema already, and unlike ajv it knows the lines.
    meta: false,
    validateSchema: false,
    strict: false,
    logger: false,
  });

  constructor() {
    this.ajv.addKeyword(formatLimitDefinition).addKeyword({
      keyword: GIVEN,
      type: 'object',
      errors: false,
      validate: (names: string[], object: JsonObject) =>
        names.every((name) => isGiven(object[name])),
    });
  }

  compile(schema: Subschema): ValidateFunction {
    const repeated: Subschema[] = [];
    const allOf = [this.translate(schema, repeated)];
    const $defs: Record<number, SchemaObject> = {};
    for (const [at, part] of repeated.entries()) $defs[at] = this.translate(part, repeated);
    try {
      return this.ajv.compile({ allOf, $defs });
    } catch (error) {
      const hint =
        'If it is recursive, start its $data pointers at the record, as /entryDate does.';
      throw faultAt(schema.origin, `this schema cannot be used: ${errorMessage(error)}.`, hint);
    }
  }

  partOf(translated: unknown): Subschema | undefined {
    return this.parts.get(translated);
  }

  /** Writes a part of any draft in draft 2019-09. */
  private translate(part: Subschema, repeated: Subschema[]): SchemaObject {
    const schema = assertionsOf(part);
    this.parts.set(schema, part);
    const add = (keyword: string, member: SchemaObject) => {
      schema[keyword] ??= [];
      schema[keyword].push(member);
    };
    const isTuple = childrenOf(part, 'prefixItems').length > 0;
    for (const child of part.children) {
      const { keyword, name } = child;
      const member = this.translate(child, repeated);
      if (keyword.endsWith('Of')) add(keyword, member);
      else if (keyword === '$ref') add('allOf', member);
      else if (keyword === 'prefixItems') add('items', member);
      else if (keyword === 'items' && isTuple) schema.additionalItems = member;
      else if (keyword === 'dependencies')
        add('allOf', { if: { not: { type: 'object', [GIVEN]: [name] } }, else: member });
      else if (keyword === 'properties' || keyword === 'patternProperties')
        schema[keyword] = { ...schema[keyword], [name]: member };
      else schema[keyword] = member;
    }
    if (part.repeats) {
      if (!repeated.includes(part.repeats)) repeated.push(part.repeats);
      const reference = { $ref: `#/$defs/${repeated.indexOf(part.repeats)}` };
      // The outer part's errors would pass for breaches, and `not` keeps them quiet.
      add('allOf', isTrial(part) ? { not: { not: reference } } : reference);
    }
    return schema;
  }
}

function assertionsOf({ assertions, required, allowsNothing }: Subschema): SchemaObject {
  // Unlike `false`, this gives an error that leads back to its part.
  if (allowsNothing) return { not: {} };
  const schema: SchemaObject = {};
  for (const [keyword, { value }] of assertions) schema[keyword] = JSON.parse(stringify(value));
  if (FORMAT_LIMITS.some((keyword) => assertions.has(keyword))) schema.format ??= ANY_MOMENT;
  if (required.length > 0) schema[GIVEN] = required.map(({ name }) => name);
  return schema;
}
