import { relative, sep } from 'node:path';
import type { Finding } from '../findings/finding.js';
import { printable } from './text.js';
import { fullMessage } from './wording.js';

/** JSON.stringify leaves some control characters raw, and `printable` spells them as JSON would. */
export function jsonLine(finding: Finding): string {
  return `${printable(JSON.stringify(finding))}\n`;
}

/** A GitHub Actions workflow command, which shows the finding on its line of the file. */
export function githubAnnotation(finding: Finding, root: string): string {
  const { severity, rule, file, line, hint, source } = finding;
  const escaped = (text: string, special: RegExp) =>
    printable(text).replace(special, (character) => encodeURIComponent(character));
  const place = file
    ? `file=${escaped(relative(root, file).replaceAll(sep, '/'), /[%:,]/g)},${line ? `line=${line},` : ''}`
    : '';
  const message = [fullMessage(finding), source && `From ${source}`, hint].flatMap((text) =>
    text ? escaped(text, /%/g) : [],
  );
  return `::${severity} ${place}title=${rule}::${message.join('%0A')}\n`;
}
