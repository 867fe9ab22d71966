import { distance } from 'fastest-levenshtein';
import type { Entry } from './entry.js';

const HIDDEN = '***';
const SECRET_NAME =
  /pass(word|phrase|wd)|(^|_)(pwd|pass|pw)$|secret|token|(api|private|access)_?key/i;
/** A misspelling of one of these holds a secret too. */
const SECRET_KEYS = ['password', 'passphrase', 'private_key'];
/** Under these keys a project holds data, where a column may well be named `password`. */
const DATA_KEYS = ['transformations', 'destinations', 'rows', 'patch'];
const LOCATION_KEYS = ['file', 'connection', 'endpoint', 'git'];

function isSecretName(name: string): boolean {
  return SECRET_NAME.test(name) || SECRET_KEYS.some((key) => distance(name, key) <= 2);
}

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

  const named = [...parameters].filter(([name, value]) => isSecretName(name) && isLong(value));
  const withPlaceholders = (text: string) =>
    named.reduce((rest, [name, value]) => rest.replaceAll(value, () => `\${${name}}`), text);

  const first = mapTexts(project, (text, key) => {
    if (isSecretName(key)) return hide(text, HIDDEN);
    if (key === 'connection' && !/^\s*[\w+]+:\/\//.test(text)) return hide(text, HIDDEN);
    const mayHoldLogin = LOCATION_KEYS.includes(key) || /^[\w+]+:\/\/.*@/s.test(text);
    return withPlaceholders(mayHoldLogin ? hide(text, withoutCredentials(text)) : text);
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
const isLong = (text: string) => text.length > 5;

function overlap(a: string, b: string): boolean {
  return a === b || (isLong(a) && isLong(b) && (a.includes(b) || b.includes(a)));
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
  // A source's key with no value has no effect, and may be a mistyped password.
  const isSource = path.length === 2 && path[0] === 'sources';
  const kept = [...content].filter(([, child]) => !isSource || child.content !== null);
  const children = kept.map(
    ([key, child]) => [key, isData(key) ? child : mapTexts(child, change, [...path, key])] as const,
  );
  return { ...entry, content: new Map(children) };
}
