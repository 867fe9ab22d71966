import type { Problem } from '../../findings/finding.js';
import { closingQuote, isSpace, skipSpace } from '../../json/scan.js';
import type { ServerVersion } from '../../model/server.js';
import { say } from '../../text/message.js';
import { shorten } from '../../text/words.js';
import { errorIf, fault, problemAt } from '../problems.js';

/**
 * JSON.parse hides a repeated name, so it has to be found in the text. Every name is followed by a
 * quote and a colon: if there are no more of those than parsed members, none is repeated.
 */
export function mayRepeatNames(text: string, members: number): boolean {
  let names = 0;
  for (let colon = text.indexOf(':'); colon >= 0; colon = text.indexOf(':', colon + 1)) {
    const before = text.charCodeAt(colon - 1);
    if (before === 0x22 || isSpace(before)) names++;
  }
  return names > members;
}

interface Level {
  path: string;
  /** An object's names so far. A list has none. */
  names: Set<string> | undefined;
  position: string | number;
}

export function repeatedNames(text: string, version: ServerVersion): Problem[] {
  const problems: Problem[] = [];
  const levels: Level[] = [];
  const pathIn = ({ path, position }: Level) =>
    typeof position === 'number' ? `${path}[${position}]` : `${path}.${shorten(position, 80)}`;

  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    const level = levels.at(-1);
    if (character === '{' || character === '[') {
      const names = character === '{' ? new Set<string>() : undefined;
      levels.push({ path: level ? pathIn(level) : '$', names, position: names ? '' : 0 });
    } else if (character === '}' || character === ']') {
      levels.pop();
    } else if (character === ',' && typeof level?.position === 'number') {
      level.position++;
    } else if (character === '"') {
      const start = at;
      at = closingQuote(text, start);
      if (!level?.names || text[skipSpace(text, at + 1)] !== ':') continue;
      const name: string = JSON.parse(text.slice(start, at + 1));
      level.position = name;
      if (level.names.has(name)) problems.push(problemAt(pathIn(level), repeated(version)));
      level.names.add(name);
    }
  }
  return problems;
}

function repeated(version: ServerVersion) {
  const hint = say`Keep one. The ODS takes the last, and API 8 refuses the record.`;
  return fault(
    'repeated-property',
    errorIf(!version.isOds),
    say`The property is given twice`,
    hint,
  );
}
