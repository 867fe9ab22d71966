const SPACE = '[ \\t\\n\\r]*';
const TEXT = '"[^"\\\\\\x00-\\x1f]*"';
const SCALAR = `${TEXT}|-?(?:0|[1-9]\\d*)(?:\\.\\d+)?|true|false|null`;

/** The pattern doubles with each level. Ed-Fi's records have no more than these. */
const DEEPEST = 6;
/** The engine remembers each member that it has passed, so a huge text could exhaust its stack. */
const LONGEST = 1024 ** 2;

function valuePattern(depth: number): string {
  if (depth === 0) return `(?:${SCALAR})`;
  const item = `${valuePattern(depth - 1)}${SPACE}`;
  const object = `\\{${SPACE}(?:${TEXT}${SPACE}:${SPACE}${item}(?:,${SPACE}(?=")|(?=\\})))*\\}`;
  const list = `\\[${SPACE}(?:${item}(?:,${SPACE}(?![\\] \\t\\n\\r])|(?=\\])))*\\]`;
  return `(?:${SCALAR}|${object}|${list})`;
}

/** Matches only JSON, and most of it: not escapes, exponents or great depth. It is three times as fast as parsing. */
const USUAL_JSON = new RegExp(`^${SPACE}${valuePattern(DEEPEST)}${SPACE}$`);

export function isJson(text: string): boolean {
  if (text.length <= LONGEST && USUAL_JSON.test(text)) return true;
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}
