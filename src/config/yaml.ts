import {
  type Document,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  parseDocument,
  type Scalar,
  type YAMLError,
  type YAMLMap,
} from 'yaml';
import { SetupError } from '../errors.js';
import type { ConfigNode } from './node.js';

const QUOTING_HINT =
  'If a value holds one of : # * & ! @ % { [ or a backslash, put it in single quotes.';

// These replace the parser's own messages, which can quote the file and so reveal a secret.
const SYNTAX_ERRORS: Record<string, string> = {
  TAB_AS_INDENT: 'it is indented with a tab, and YAML needs spaces',
  BAD_INDENT: 'its indentation does not match the lines around it',
  BLOCK_AS_IMPLICIT_KEY: 'it has a second colon, or the next line is indented too far',
  MULTILINE_IMPLICIT_KEY: 'a colon and a space are missing after the key',
  MISSING_CHAR: 'a quote, bracket, comma or colon is missing',
  BAD_SCALAR_START: 'a value starts with a character that YAML reserves',
  TAG_RESOLVE_FAILED: 'a value starts with "!"',
  MULTIPLE_DOCS: 'a second document starts here',
};

interface Dialect {
  /** For text that was generated: the line that a position came from. */
  lineOf?: ((position: number) => number) | undefined;
  /** Text in double quotes whose escapes are all valid is never taken for a Windows path. */
  trustsEscapes?: boolean;
}

/** Reads YAML into nodes that know their line, with anchors and merges worked out. */
export class YamlReader {
  private readonly lines = new LineCounter();
  private readonly document: Document;
  private aliasesLeft = 0;

  constructor(
    private readonly text: string,
    private readonly file: string,
    private readonly warn: (message: string) => void,
    private readonly dialect: Dialect = {},
  ) {
    // The failsafe schema leaves scalars as text, so a secret such as 007 or 1e3 stays itself.
    const options = { schema: 'failsafe', uniqueKeys: false, prettyErrors: false };
    this.document = parseDocument(text, { ...options, lineCounter: this.lines });
    const faults = [...this.document.errors, ...this.document.warnings];
    const fault = faults.find((candidate) => !this.isHarmless(candidate));
    if (fault) {
      const cause = SYNTAX_ERRORS[fault.code] ?? 'it breaks the syntax';
      throw this.error(fault.pos[0], `this line is not valid YAML: ${cause}.`, QUOTING_HINT);
    }
  }

  /** A plain value, read without following any alias. */
  peek(path: string[]): unknown {
    return this.document.getIn(path);
  }

  read(maxAliases: number): ConfigNode {
    this.aliasesLeft = maxAliases;
    return this.convert(this.document.contents, 0);
  }

  private convert(node: unknown, position: number, ancestors: unknown[] = []): ConfigNode {
    const origin = this.origin(position);
    if (isAlias(node)) {
      const target = node.resolve(this.document);
      if (!target || ancestors.includes(target)) {
        throw this.error(position, 'this alias has no usable anchor.', QUOTING_HINT);
      }
      if (--this.aliasesLeft < 0) {
        const hint = 'Use fewer, or raise limits.yaml_aliases.';
        throw this.error(position, 'the aliases in this file expand too many times.', hint);
      }
      return this.convert(target, position, ancestors);
    }
    const hasAnchor = isNode(node) && !!node.anchor;
    if (isMap(node))
      return { value: this.convertMap(node, [...ancestors, node]), origin, hasAnchor };
    if (isSeq(node)) {
      const value = node.items.map((item) =>
        this.convert(item, startOf(item), [...ancestors, node]),
      );
      return { value, origin, hasAnchor };
    }
    const value = isScalar(node) ? this.textOf(node) : null;
    return { value, origin, hasAnchor, isPlain: isPlain(node) };
  }

  private convertMap(map: YAMLMap, ancestors: unknown[]): Map<string, ConfigNode> {
    const own = new Map<string, ConfigNode>();
    const merged: [string, ConfigNode][] = [];
    for (const pair of map.items) {
      const key = isScalar(pair.key) ? String(pair.key.source) : '?';
      const child = this.convert(pair.value, startOf(pair.key), ancestors);
      if (key === '<<') {
        // Of several merged mappings, the first wins.
        for (const { value } of Array.isArray(child.value) ? child.value : [child]) {
          if (value instanceof Map) merged.unshift(...value);
        }
        continue;
      }
      if (own.has(key)) this.warn(`${child.origin}: ${key} is set twice. The last one counts.`);
      own.set(key, { ...child, hasPlainKey: isPlain(pair.key) });
    }
    return new Map([...merged, ...own]);
  }

  private textOf(scalar: Scalar): string | null {
    const text = String(scalar.source ?? scalar.value);
    if (scalar.type === 'PLAIN' && /^(|~|null|Null|NULL)$/.test(text)) return null;
    const [start, end] = scalar.range ?? [0, 0];
    const written = this.text.slice(start + 1, end - 1);
    if (scalar.type !== 'QUOTE_DOUBLE' || !isWindowsPath(written)) return text;
    const hasBadEscape = this.document.errors.some(({ pos: [at] }) => at > start && at < end);
    return hasBadEscape || !this.dialect.trustsEscapes ? written : text;
  }

  /**
   * Whether a parser error can be ignored, such as the bad escapes of a Windows path in double
   * quotes.
   */
  private isHarmless({ code, pos: [position] }: YAMLError): boolean {
    if (code === 'TAG_RESOLVE_FAILED') return this.text.startsWith('!!', position);
    // PyYAML lets a comment follow a closing quote with no space between.
    if (code === 'MISSING_CHAR' && this.text[position] === '#') return true;
    const opening = this.text.lastIndexOf('"', position);
    const written = this.text.slice(opening + 1, this.text.indexOf('"', position));
    return code === 'BAD_DQ_ESCAPE' && isWindowsPath(written);
  }

  private origin(position: number): string {
    const line = this.dialect.lineOf?.(position) ?? this.lines.linePos(position).line;
    return `${this.file}:${Math.max(1, line)}`;
  }

  private error(position: number, message: string, hint: string): SetupError {
    return new SetupError(`${this.origin(position)}: ${message}`, { hint });
  }
}

function isPlain(node: unknown): boolean {
  return isScalar(node) && node.type === 'PLAIN' && node.tag !== 'tag:yaml.org,2002:str';
}

function startOf(node: unknown): number {
  return (isNode(node) && node.range?.[0]) || 0;
}

/** Starts like a path and has a backslash that was not doubled. */
function isWindowsPath(text: string): boolean {
  return /^([a-z]:|[.~]+|\$\{\w+\}|\\\\[\w.-]+|[\w -]+(?=.*\\[^"\\/bfnrtux]))\\(?!\\)/i.test(text);
}
