import type { Problem } from '../findings/finding.js';
import type { ValidationRule } from '../findings/rules.js';
import { scanValue, skipSpace } from '../json/scan.js';
import { type Message, safe, say, type Wording } from '../text/message.js';
import { formatCount } from '../text/words.js';
import type { RecordLimits } from './record.js';

// No message here quotes the text, which may be a whole student record.

export function unreadable(
  rule: ValidationRule,
  summary: Wording,
  hint?: Wording,
  where = '',
): Problem {
  return { rule, severity: 'error', summary, message: `${summary}${where}`, hint };
}

export function tooLarge({ record_size }: RecordLimits): Problem {
  const summary = say`The record is larger than the limit of ${safe(formatCount(record_size))} bytes`;
  return unreadable('record-limit', summary, say`If it is meant to be, raise limits.record_size.`);
}

export const BAD_ENCODING = unreadable(
  'bad-encoding',
  say`The record holds bytes that are not text in its encoding`,
  say`Save the file as UTF-8, or name its encoding with the \`encoding\` setting.`,
);

export const UNCLOSED_ARRAY = unreadable(
  'invalid-json',
  say`The array that opens here is never closed, so the file may be cut off`,
  say`Export the file again.`,
);

export const ARRAY_TRAILING_COMMA = unreadable(
  'invalid-json',
  say`The array ends with a trailing comma`,
  say`Remove the comma after the last record.`,
);

const NOT_AN_OBJECT = unreadable(
  'not-an-object',
  say`This is valid JSON but not an object`,
  say`Each record must be one {...} object.`,
);

type Cause = [summary: Message, hint: Message];

const CUT_OFF: Cause = [
  say`The record is cut off before its end`,
  say`Export the file again, and check that a value does not hold a raw line break.`,
];
const TRAILING_COMMA: Cause = [say`The record has a trailing comma`, say`Remove the comma.`];
const CSV: Cause = [
  say`This looks like CSV, not JSON`,
  say`Turn it into JSONL first, for example with \`lightbeam transform\`.`,
];

/** Each is tried on the text from the point where the JSON goes wrong. */
const CAUSES: [RegExp, ...Cause][] = [
  [/^\n/, ...CUT_OFF],
  [
    /^(None|True|False)\b/,
    say`The record has Python's None, True or False`,
    say`Write it with json.dumps(), which gives null, true and false.`,
  ],
  [
    /^'/,
    say`The record has single quotes, as Python prints them`,
    say`JSON needs double quotes. Write it with json.dumps().`,
  ],
  [
    /^[“”‘’„]/,
    say`The record has curly quotes`,
    say`Replace them with straight double quotes, in a plain text editor.`,
  ],
  [
    /^(-?(nan|inf)|undefined|NULL)/i,
    say`The record has a value such as NaN, which JSON lacks`,
    say`Write null, or leave the property out.`,
  ],
  [/^(\/[/*]|#)/, say`JSON does not allow comments`, say`Remove the comment.`],
  [/^\\/, say`A backslash is not part of a valid escape`, say`Write a backslash as \\\\.`],
  [/^-?0\d/, say`A number starts with a zero`, say`Put it in quotes to keep the zero.`],
  [/^[,}]/, say`A value is missing`, say`Give a value or null, or leave the property out.`],
  [
    /^\p{Cc}/u,
    say`The record holds a raw control character, such as a tab`,
    say`Escape it (\\t), or remove it.`,
  ],
];

/** Names the cause for text that could not be read as a record. */
export function diagnose(text: string, limits: RecordLimits): Problem {
  // The line end tells a finished number or word from one that is cut short.
  const scan = scanValue(`${text}\n`, 0, limits.depth);
  if (scan.outcome === 'too-deep') {
    const summary = say`The record is nested deeper than the limit of ${safe(limits.depth)} levels`;
    return unreadable('record-limit', summary, say`If it is meant to be, raise limits.depth.`);
  }
  const at = scan.outcome === 'complete' ? skipSpace(text, scan.end) : scan.at;
  if (scan.outcome === 'complete' && at >= text.length) return NOT_AN_OBJECT;
  const [summary, hint] = causeOf(text, at, scan.outcome === 'complete');
  return unreadable('invalid-json', summary, hint, at < text.length ? position(text, at) : '');
}

function causeOf(text: string, at: number, hasEnded: boolean): Cause {
  const rest = text.slice(at, at + 40);
  if (!/^[{[#/]/.test(text) && !text.includes('":') && /[,;\t|]/.test(text)) return CSV;
  if (hasEnded) {
    if (rest.trim() === ',') return TRAILING_COMMA;
    return [say`More text follows the end of the record`, say`Put one JSON object on each line.`];
  }
  if (rest === '' || ['true', 'false', 'null'].some((word) => word.startsWith(rest)))
    return CUT_OFF;
  if (/^[}\]]/.test(rest) && text.slice(0, at).trimEnd().endsWith(',')) return TRAILING_COMMA;
  const [, summary, hint] = CAUSES.find(([pattern]) => pattern.test(rest)) ?? [];
  return summary && hint
    ? [summary, hint]
    : [
        say`The record is not valid JSON`,
        say`Look for a missing comma, or a quote inside a value.`,
      ];
}

function position(text: string, at: number): string {
  const lines = text.slice(0, at).split('\n');
  const column = `column ${(lines.at(-1)?.length ?? 0) + 1}`;
  return lines.length === 1 ? ` (${column})` : ` (its line ${lines.length}, ${column})`;
}
