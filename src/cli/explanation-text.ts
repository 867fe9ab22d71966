import { stringify } from '../json/value.js';
import type { DescriptorExplanation } from '../operations/explain/descriptor.js';
import type { EndpointExplanation } from '../operations/explain/endpoint.js';
import type { HouseRuleLine, RuleExplanation } from '../operations/explain/rule.js';
import type { Explanation } from '../operations/explain.js';
import { paint, printable, type Style, wrap } from '../report/text.js';
import { formatCount } from '../text/words.js';

/** A heading and its lines. One without lines is left out. */
type Section = [heading: string, lines: string[]];

const WIDEST_COLUMN = 48;

export function explanationText(explanation: Explanation, style: Style): string {
  const title =
    explanation.kind === 'rule'
      ? explanation.name
      : `${explanation.name} (${explanation.id}, API ${explanation.apiVersion})`;
  const blocks = sectionsOf(explanation, style)
    .filter(([, lines]) => lines.length > 0)
    .map(([heading, lines]) => [paint(style, 'bold', printable(heading)), ...lines].join('\n'));
  return `${[paint(style, 'bold', printable(title)), ...blocks].join('\n\n')}\n`;
}

function sectionsOf(explanation: Explanation, style: Style): Section[] {
  if (explanation.kind === 'rule') return ruleSections(explanation, style);
  if (explanation.kind === 'descriptor') return descriptorSections(explanation, style);
  return endpointSections(explanation, style);
}

function endpointSections(endpoint: EndpointExplanation, style: Style): Section[] {
  const { key, required, references, descriptors, unified, houseRules } = endpoint;
  const marked = (text: string, isRequired: boolean) => (isRequired ? `${text} (required)` : text);
  const places = (fields: EndpointExplanation['unified']) =>
    columns(
      fields.map(({ name, paths }) => [name, paths.join(', ') === name ? '' : paths.join(' = ')]),
    );
  const referenceRows = references.map(
    ({ path, endpoints, isRequired }): Row => [
      path,
      marked(endpoints.join(', ') || 'no endpoint that can be asked', isRequired),
    ],
  );
  const descriptorRows = descriptors.map(
    ({ path, type, isRequired }): Row => [path, marked(type, isRequired)],
  );
  return [
    ['Natural key', [...places(key.fields), ...prose(style, certaintyOf(endpoint))]],
    ['Required', columns(required.map(({ path, type }) => [path, type]))],
    ['References', columns(referenceRows)],
    ['Descriptors', columns(descriptorRows)],
    ['Unified fields, which must agree', places(unified)],
    ['House rules', houseRuleLines(houseRules, style)],
    ['A smallest valid record', exampleLines(endpoint, style)],
  ];
}

function certaintyOf({ name, key }: EndpointExplanation): string {
  if (key.isSure)
    return `The key is sure: ${key.reason}.${key.canChange ? ' The API lets it change.' : ''}`;
  return `The key is unsure: ${key.reason}. Every record is sent on every run, and none is deleted, until you state it in natural_keys.${name}.`;
}

/** The record stays on one line, to be pasted into a data file. */
function exampleLines(
  { example, exampleNotes, references }: Omit<EndpointExplanation, 'kind'>,
  style: Style,
): string[] {
  const refers = references.some(({ isRequired }) => isRequired);
  const notes = [
    ...(refers ? ['Its references must name records that exist.'] : []),
    ...exampleNotes,
  ];
  return [`  ${printable(stringify(example))}`, ...notes.flatMap((note) => prose(style, note))];
}

function descriptorSections(descriptor: DescriptorExplanation, style: Style): Section[] {
  const { values, usedBy, houseRules } = descriptor;
  const lines = values.length > 0 ? values : ['The API has none.'];
  return [
    [`Values (${formatCount(values.length)})`, lines.map((value) => `  ${printable(value)}`)],
    ['Used by', prose(style, usedBy.join(', '))],
    ['House rules', houseRuleLines(houseRules, style)],
    ['A smallest record for a new value', exampleLines(descriptor, style)],
  ];
}

function ruleSections(rule: RuleExplanation, style: Style): Section[] {
  const { meaning, level, levelNote, configuredLevel, isConfigurable, fix } = rule;
  const setting = configuredLevel
    ? `validate.rules sets it to ${configuredLevel}.`
    : isConfigurable
      ? 'validate.rules can set it to error, warning or off.'
      : 'No setting changes it.';
  return [
    ['Meaning', prose(style, meaning)],
    ['Level', [levelNote ?? level, setting].flatMap((text) => prose(style, text))],
    ['How to fix it', prose(style, fix)],
    [
      `House rules for ${rule.endpoints?.join(', ')}`,
      houseRuleLines(rule.requirements ?? [], style),
    ],
  ];
}

function houseRuleLines(rules: HouseRuleLine[], style: Style): string[] {
  return rules.flatMap(({ id, level, requirement, message, source }) => [
    ...prose(style, `${level} ${id}: ${message ?? requirement}`),
    ...prose(style, message ? `${source}: ${requirement}` : source, '    '),
  ]);
}

function prose(style: Style, text: string, indent = '  '): string[] {
  return text ? [wrap(style, printable(text), indent)] : [];
}

type Row = [name: string, text: string];

function columns(rows: Row[]): string[] {
  const width = Math.max(0, ...rows.map(([{ length }]) => (length > WIDEST_COLUMN ? 0 : length)));
  return rows.map(([name, text]) => printable(`  ${name.padEnd(width)}  ${text}`).trimEnd());
}
