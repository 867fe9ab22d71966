import type { Level } from '../../config/rule-settings.js';
import type { Config } from '../../config/settings.js';
import type { Rule } from '../../findings/rules.js';
import {
  childrenOf,
  isEmpty,
  isTrial,
  type Labels,
  labelsOf,
  partsOf,
  type Subschema,
} from './subschema.js';
import { conditionsOf, requirementOf } from './wording.js';

/** One thing that a schema asks of a record. Each breach is of one of these. */
export interface Requirement {
  part: Subschema;
  keyword: string;
  /** For `required`, the property. */
  name: string | undefined;
  origin: string;
  id: Rule;
  level: Level;
  labels: Labels;
  /** In plain words, whether or not the schema has a message of its own. */
  words: string;
}

/** The keywords whose parts are only tried, so that the breach is of the keyword as a whole. */
const WHOLES = ['not', 'anyOf', 'oneOf', 'contains', 'propertyNames'];

export function requirementsOf(schema: Subschema, config: Config): Requirement[] {
  return partsOf(schema)
    .filter((part) => !isTrial(part))
    .flatMap((part) => [...requiredIn(part), ...testsIn(part)])
    .map((found) => {
      const { id = 'house-rule', severity = 'error' } = found.labels;
      const words = asSentence(found.words) + conditionsOf(found.part);
      return { ...found, id, words, level: levelSetFor(id, config) ?? severity };
    });
}

/** A property's name keeps its letter case. */
function asSentence(words: string): string {
  return words.replace(/^(the|an?) /, (article) => article.replace(/^./, (c) => c.toUpperCase()));
}

function levelSetFor(id: Rule, { validate, houseLevels }: Config): Level | undefined {
  if (id === 'house-rule') return validate.rules['house-rule'];
  return houseLevels.findLast((set) => set.id.toLowerCase() === id.toLowerCase())?.level;
}

type Found = Omit<Requirement, 'id' | 'level'>;

function requiredIn(part: Subschema): Found[] {
  return part.required.map(({ name, origin }) => {
    // A property's part that tests nothing can only be there to label the property's absence.
    const own = childrenOf(part, 'properties').find((each) => each.name === name && isEmpty(each));
    const labels = labelsOf(own ?? part);
    return { part, keyword: 'required', name, origin, labels, words: `${name} is required` };
  });
}

function testsIn(part: Subschema): Found[] {
  const wholes = WHOLES.filter((keyword) => childrenOf(part, keyword).length > 0);
  const keywords = part.allowsNothing ? ['not'] : [...part.assertions.keys(), ...wholes];
  return keywords.flatMap((keyword) => {
    const words = requirementOf(part, keyword);
    const children = childrenOf(part, keyword);
    const { origin } = part.assertions.get(keyword) ?? children[0] ?? part;
    const labels = labelsOfWhole(part, children);
    return words ? { part, keyword, name: undefined, origin, labels, words } : [];
  });
}

/** Of several choices, no one's message is about the whole. Their id and severity still count. */
function labelsOfWhole(part: Subschema, children: Subschema[]): Labels {
  const labelled = children
    .flatMap(partsOf)
    .find(({ labels }) => labels.id ?? labels.severity ?? labels.message);
  if (!labelled) return labelsOf(part);
  if (children.length === 1) return labelsOf(labelled);
  const { id, severity } = labelsOf(labelled);
  return { ...labelsOf(part), id, severity, ...part.labels };
}
