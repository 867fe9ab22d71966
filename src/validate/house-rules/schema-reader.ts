import type { ConfigNode } from '../../config/node.js';
import { asText, type Json } from '../../json/value.js';
import { didYouMean } from '../../text/nearest.js';
import { ORDERED_FORMATS } from './formats.js';
import {
  ANNOTATIONS,
  ASSERTIONS,
  ensurePattern,
  FORMAT_LIMITS,
  filledList,
  LABELS,
  list,
  literal,
  mustBe,
  text,
} from './keywords.js';
import { faultAt, type SchemaFiles, type Source } from './schema-files.js';
import { descentTo, lineageOf, pointerIn, type Subschema } from './subschema.js';

const ONE_SCHEMA = [
  ...['if', 'then', 'else', 'not', 'items', 'additionalItems', 'unevaluatedItems', 'contains'],
  ...['additionalProperties', 'unevaluatedProperties', 'propertyNames'],
];
const SCHEMA_LISTS = ['allOf', 'anyOf', 'oneOf', 'prefixItems'];
const DEPENDENCIES = ['dependencies', 'dependentRequired', 'dependentSchemas'];
const SCHEMA_MAPS = ['properties', 'patternProperties', ...DEPENDENCIES];
const DEFINITIONS = ['definitions', '$defs'];
const KEYWORDS = [
  ...['required', '$ref', '$schema', ...ONE_SCHEMA, ...SCHEMA_LISTS, ...SCHEMA_MAPS],
  ...[...DEFINITIONS, ...ASSERTIONS.keys(), ...LABELS.keys(), ...ANNOTATIONS],
];
const DYNAMIC_KEYWORDS = /^\$(dynamic|recursive)(Ref|Anchor)$/;

/** Keywords that do nothing without one of these beside them. */
const NEEDS = new Map([
  ['if', ['then', 'else']],
  ['then', ['if']],
  ['else', ['if']],
  ['minContains', ['contains']],
  ['maxContains', ['contains']],
  ['additionalItems', ['items']],
]);

const DRAFTS = /^https?:\/\/json-schema\.org\/(draft-0[67]\/|draft\/(2019-09|2020-12)\/)?schema#?$/;
const POINTER = /^((0|[1-9]\d*)(#|\/.*)?|\/.*)$/;
/** `$ref`s that each use the next twice would otherwise be copied without end. */
const MOST_PARTS = 20_000;

type Place = Pick<Subschema, 'parent' | 'keyword' | 'name'>;

/** Reads one schema with all that it refers to, and refuses whatever would not work as written. */
export class SchemaReader {
  private readonly nodes = new Map<Subschema, ConfigNode>();
  private readonly definitions = new Map<ConfigNode, Source>();
  private isInUse = true;

  constructor(private readonly files: SchemaFiles) {}

  read(source: Source): Subschema {
    const top = { parent: undefined, keyword: '', name: '' };
    const schema = this.part(source, top);
    // A definition that nothing uses yet is checked too, so that its fault does not wait.
    this.isInUse = false;
    for (const definition of this.definitions.values()) this.part(definition, top);
    return schema;
  }

  private part(source: Source, place: Place): Subschema {
    const { node } = source;
    const part = emptyPart(node.origin, place);
    if (this.nodes.set(part, node).size > MOST_PARTS)
      throw faultAt(node.origin, 'this schema is too large.', 'Split it, or use $ref less often.');
    if (!(node.value instanceof Map)) return { ...part, allowsNothing: !truthOf(node, place) };
    for (const [keyword, member] of node.value)
      this.keyword(part, keyword, { ...source, node: member });
    ensureCompanions(node.value);
    ensureOrderedFormat(part);
    return part;
  }

  private keyword(part: Subschema, keyword: string, source: Source): void {
    const { node } = source;
    const label = LABELS.get(keyword.replace(/^x-/, ''));
    const assertion = ASSERTIONS.get(keyword);
    if (label) Object.assign(part.labels, label(node, keyword));
    else if (assertion) {
      const value = this.pointer(part, keyword, node) ?? assertion(node, keyword);
      part.assertions.set(keyword, { value, origin: node.origin });
    } else if (keyword === 'required') part.required = namesIn(node, keyword);
    else if (keyword === '$ref') this.reference(part, source);
    else if (keyword === '$schema') ensureDraft(node);
    else if (DEFINITIONS.includes(keyword)) {
      for (const [, member] of entriesOf(node, keyword))
        this.definitions.set(member, { ...source, node: member });
    } else part.children.push(...this.children(part, keyword, source));
  }

  private children(parent: Subschema, keyword: string, { node, file }: Source): Subschema[] {
    const child = (member: ConfigNode, under: string, name = '') =>
      this.part({ node: member, file }, { parent, keyword: under, name });
    // Before draft 2020-12, a list under `items` meant `prefixItems`.
    const current = keyword === 'items' && Array.isArray(node.value) ? 'prefixItems' : keyword;
    if (ONE_SCHEMA.includes(current)) return [child(node, current)];
    if (SCHEMA_LISTS.includes(current))
      return filledList(node, keyword).map((item) => child(item, current));
    if (!SCHEMA_MAPS.includes(keyword)) {
      ensureIgnorable(keyword, node);
      return [];
    }
    return entriesOf(node, keyword).map(([name, member]) => {
      if (keyword === 'patternProperties') ensurePattern(name, member.origin);
      if (!DEPENDENCIES.includes(keyword)) return child(member, keyword, name);
      if (keyword !== 'dependentRequired' && !Array.isArray(member.value))
        return child(member, 'dependencies', name);
      const place = { parent, keyword: 'dependencies', name };
      return { ...emptyPart(member.origin, place), required: namesIn(member, keyword) };
    });
  }

  private reference(part: Subschema, source: Source): void {
    const target = this.files.follow(text(source.node, '$ref'), source);
    const outer = lineageOf(part).find((each) => this.nodes.get(each) === target.node);
    if (!outer) part.children.push(this.part(target, { parent: part, keyword: '$ref', name: '' }));
    else if (descentTo(outer).length < descentTo(part).length) part.repeats = outer;
    else throw faultAt(source.node.origin, 'this $ref leads back to itself.', 'Remove it.');
  }

  private pointer(part: Subschema, keyword: string, node: ConfigNode): Json | undefined {
    const given = node.value instanceof Map ? node.value.get('$data') : undefined;
    if (!given) return undefined;
    if (keyword === 'type' || keyword.endsWith('Contains'))
      throw faultAt(given.origin, `${keyword} cannot come from $data.`, 'Write the value itself.');
    const value = { $data: text(given, '$data') };
    const hint = 'Write 1/entryDate for a property beside this one, or /entryDate from the top.';
    if (!POINTER.test(value.$data)) mustBe(given, '$data', 'a JSON pointer', hint);
    if (this.isInUse && Number(pointerIn(value)?.up) > descentTo(part).length)
      throw faultAt(given.origin, `$data ${value.$data} leads out of the record.`, hint);
    return value;
  }
}

function emptyPart(origin: string, place: Place): Subschema {
  return { ...place, origin, labels: {}, assertions: new Map(), required: [], children: [] };
}

function truthOf(node: ConfigNode, { parent, keyword, name }: Place): boolean {
  const value = literal(node);
  if (typeof value === 'boolean') return value;
  const hint = Array.isArray(value)
    ? 'Put several schemas under allOf.'
    : 'Write keywords with their values, such as required: [middleName].';
  return mustBe(node, parent ? name || keyword : 'this', 'a schema', hint);
}

function namesIn(node: ConfigNode, keyword: string): Subschema['required'] {
  if (typeof literal(node) === 'boolean') {
    const hint = 'Write required: [name] beside properties, not inside the property.';
    mustBe(node, keyword, 'a list of names', hint);
  }
  return list(node, keyword).map((item) => ({
    name: text(item, `each of ${keyword}`),
    origin: item.origin,
  }));
}

function entriesOf(node: ConfigNode, keyword: string): [string, ConfigNode][] {
  return node.value instanceof Map ? [...node.value] : mustBe(node, keyword, 'a mapping by name');
}

function ensureDraft(node: ConfigNode): void {
  if (DRAFTS.test(text(node, '$schema'))) return;
  const hint = 'Use draft-07, 2019-09 or 2020-12, or leave $schema out.';
  throw faultAt(node.origin, `$schema ${node.value} is not a draft that lightbeam reads.`, hint);
}

function ensureIgnorable(keyword: string, { origin }: ConfigNode): void {
  if (ANNOTATIONS.includes(keyword)) return;
  if (DYNAMIC_KEYWORDS.test(keyword))
    throw faultAt(origin, `${keyword} is not supported.`, 'Use $ref.');
  const isExtension = keyword.startsWith('x-');
  const meant = isExtension
    ? didYouMean(keyword.slice('x-'.length), ['message', 'severity'])
    : didYouMean(keyword === 'errorMessage' ? 'message' : keyword, KEYWORDS);
  if (isExtension && !meant) return;
  const hint =
    meant ?? "A property's name goes under properties. Start a note of your own with x-.";
  throw faultAt(origin, `${keyword} is not a keyword of JSON Schema.`, hint);
}

function ensureCompanions(keywords: Map<string, ConfigNode>): void {
  for (const [keyword, { origin }] of keywords) {
    const needed = NEEDS.get(keyword);
    if (!needed || needed.some((other) => keywords.has(other))) continue;
    const cause = `${keyword} does nothing without ${needed.join(' or ')} beside it.`;
    throw faultAt(origin, cause, 'Add that, or check the indentation.');
  }
}

function ensureOrderedFormat({ assertions }: Subschema): void {
  const format = asText(assertions.get('format')?.value);
  if (format === undefined || ORDERED_FORMATS.includes(format)) return;
  for (const [keyword, { origin }] of assertions) {
    if (!FORMAT_LIMITS.includes(keyword)) continue;
    const hint = 'Use the format date, date-time or time.';
    throw faultAt(origin, `${keyword} cannot compare values of the format ${format}.`, hint);
  }
}
