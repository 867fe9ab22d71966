import type { Entry } from './entry.js';

const HIDDEN = '***';
const SECRET_NAME =
  /pass(word|phrase|wd)|(^|_)(pwd|pass|pw)$|secret|token|(api|private|access)_?key/i;
/** Under these keys a project holds data, where a column may well be named `password`. */
const DATA_KEYS = ['transformations', 'destinations', 'rows', 'patch'];
const LOCATION_KEYS = ['file', 'connection', 'endpoint', 'git'];

/** A path, URL or connection string without what may be a credential. */
export function withoutCredentials(text: string): string {
  const [, scheme = '', rest = ''] = /^(\s*[\w+]+:\/\/)?(.*)$/s.exec(text) ?? [];
  // Without a scheme, only a mistyped URL has a login.
  if (!scheme) return text.replace(/(?<=\w\w):(?![\\/]).*@/s, `:${HIDDEN}@`);
  const login = rest.slice(0, rest.lastIndexOf('@') + 1);
  // A web address may have a token for its user's name.
  const user = /^\s*http/i.test(scheme) ? '' : (/^[^:=;?]*[:@]/.exec(login)?.[0] ?? '');
  const shown = login === user ? login : `${user}${HIDDEN}@`;
  const place = rest.slice(login.length);
  if (/^\s*(s?ftpe?s?|ssh|scp|s3a?|file):/i.test(scheme)) return scheme + shown + place;
  // The last @ may be inside a query's value, or in one of an ODBC string's.
  if (/[?;=]/.test(login) || /^[^?]*=/.test(place)) return scheme + HIDDEN;
  return scheme + shown + place.replace(/\?.*/s, `?${HIDDEN}`);
}

/**
 * A project without its credentials. A value that came whole from a parameter becomes its
 * placeholder again, so that the result can still be run.
 */
export function withoutSecrets(project: Entry, parameters: ReadonlyMap<string, string>): Entry {
  const placeholders = new Map([...parameters].map(([name, value]) => [value, `\${${name}}`]));
  const secrets: string[] = [];

  function hide(text: string, shown: string): string {
    if (shown === text || text === '') return text;
    const [before = '', after = '', ...more] = shown.split(HIDDEN);
    const secret = more.length > 0 ? text : text.slice(before.length, text.length - after.length);
    secrets.push(secret);
    if (more.length > 0) return placeholders.get(text) ?? shown;
    return placeholders.get(text) ?? before + (placeholders.get(secret) ?? HIDDEN) + after;
  }

  const first = mapTexts(project, (text, key) => {
    if (SECRET_NAME.test(key)) return hide(text, HIDDEN);
    if (key === 'connection' && !text.includes('://')) return hide(text, HIDDEN);
    const mayHoldLogin = LOCATION_KEYS.includes(key) || /^[\w+]+:\/\/.*@/s.test(text);
    return mayHoldLogin ? hide(text, withoutCredentials(text)) : text;
  });
  // A secret may also stand where it was defined: as a parameter's default, or at an anchor.
  return mapTexts(first, (text, _, path) =>
    isDefinition(path) && secrets.some((secret) => overlap(secret, text)) ? HIDDEN : text,
  );
}

function isDefinition([section = '', setting]: string[]): boolean {
  if (section === 'config') return setting === 'parameter_defaults';
  return !['version', 'sources', 'packages'].includes(section);
}

/** A short text is often part of another by chance. */
function overlap(a: string, b: string): boolean {
  const isLong = Math.min(a.length, b.length) > 5;
  return a === b || (isLong && (a.includes(b) || b.includes(a)));
}

type Change = (text: string, key: string, path: string[]) => string;

/** Changes every text outside the project's data. */
function mapTexts(entry: Entry, change: Change, path: string[] = []): Entry {
  const { content } = entry;
  if (content === null) return entry;
  if (typeof content === 'string') {
    const text = change(content, path.at(-1) ?? '', path);
    return text === content ? entry : { ...entry, content: text, scalar: text };
  }
  if (Array.isArray(content))
    return { ...entry, content: content.map((item) => mapTexts(item, change, path)) };
  const isData = (key: string) => DATA_KEYS.includes(key) && path.length !== 1;
  const children = [...content].map(
    ([key, child]) => [key, isData(key) ? child : mapTexts(child, change, [...path, key])] as const,
  );
  return { ...entry, content: new Map(children) };
}
