import { SetupError } from '../errors.js';
import { safe, say } from '../text/message.js';

/** A piece of configuration before it has a type. Every scalar is still text. */
export interface ConfigNode {
  value: string | null | ConfigNode[] | Map<string, ConfigNode>;
  /** Such as `lightbeam.yaml:12` or `--set`. */
  origin: string;
  /**
   * The node has a YAML anchor. It exists to be reused elsewhere, so its own key need not be a
   * setting.
   */
  hasAnchor?: boolean;
  /**
   * Whether the value, and its key, were written without quotes, so that YAML would give them a
   * type.
   */
  isPlain?: boolean;
  hasPlainKey?: boolean;
}

/** Settings as a program would write them. */
export type PlainValue =
  | string
  | number
  | boolean
  | null
  | undefined
  | readonly PlainValue[]
  | { readonly [key: string]: PlainValue };

export function nodeOf(plain: PlainValue, origin: string): ConfigNode {
  if (plain === null || plain === undefined) return { value: null, origin };
  if (typeof plain !== 'object') return { value: String(plain), origin };
  if (Array.isArray(plain)) return { value: plain.map((item) => nodeOf(item, origin)), origin };
  const entries = Object.entries(plain).map(([key, item]) => [key, nodeOf(item, origin)] as const);
  return { value: new Map(entries), origin };
}

/** Replaces what stands at a dotted path, making any sections on the way. */
export function override(root: ConfigNode, path: string, replacement: ConfigNode): void {
  const [key = '', ...rest] = path.split('.');
  if (!(root.value instanceof Map)) root.value = new Map();
  const child = root.value.get(key) ?? { value: null, origin: replacement.origin };
  if (rest.length > 0) override(child, rest.join('.'), replacement);
  root.value.set(key, rest.length > 0 ? child : replacement);
}

/** A `${NAME}` has no value. The error reaches the user only if the setting is used. */
export class UnsetVariableError extends SetupError {}

/** Fills in `${NAME}`. As in Python lightbeam, `$NAME` works too but stays as it is when unset. */
export function fillIn(
  node: ConfigNode,
  setting: string,
  lookUp: (name: string) => string | undefined,
): ConfigNode {
  const { value } = node;
  const fill = (child: ConfigNode) => fillIn(child, setting, lookUp);
  if (value === null) return node;
  if (Array.isArray(value)) return { ...node, value: value.map(fill) };
  if (value instanceof Map) {
    return { ...node, value: new Map([...value].map(([key, child]) => [key, fill(child)])) };
  }
  const filled = value.replace(/\$\{([^{}]+)\}|\$(\w+)/g, (whole, braced, bare) => {
    const found = lookUp(braced ?? bare);
    if (found !== undefined || bare) return found ?? whole;
    throw new UnsetVariableError(
      say`${safe(node.origin)}: ${safe(setting)} needs ${safe(whole)}, which is not set.`,
      {
        hint: say`Set the environment variable ${safe(braced)}, or pass -p '{"${safe(braced)}": "..."}'.`,
      },
    );
  });
  return { ...node, value: filled };
}
