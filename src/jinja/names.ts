import type { Expression, Statement } from './ast.js';
import { GLOBALS } from './globals.js';

/** The variables that a template expects to be given. */
export interface FreeNames {
  all: Set<string>;
  /** Those that decide an `if`. */
  inConditions: Set<string>;
  /** The constant keys that it looks up in one of them, as in `row['First Name']`, by variable. */
  keys: Map<string, Set<string>>;
}

/** Jinja defines these inside loops and macros. */
const IMPLICIT = ['loop', 'caller', 'varargs', 'kwargs', 'self'];

type Macro = Statement & { kind: 'macro' };

/** A name that the template assigns anywhere is not free. Macros that it never calls are left out. */
export function freeNamesOf(statements: Statement[]): FreeNames {
  const names: FreeNames = { all: new Set(), inConditions: new Set(), keys: new Map() };
  const assigned = new Set([...IMPLICIT, ...GLOBALS.keys()]);
  const macros = new Map<string, Macro>();

  function visit(part: unknown, role: 'value' | 'condition' | 'target'): void {
    if (typeof part !== 'object' || part === null) return;
    const node = part as Expression | Statement;
    if (node.kind === 'constant') return;
    if (node.kind === 'macro' && !macros.has(node.name)) return void macros.set(node.name, node);
    if (node.kind === 'name') (role === 'target' ? assigned : names.all).add(node.name);
    if (node.kind === 'name' && role === 'condition') names.inConditions.add(node.name);
    if (node.kind === 'item') noteKey(node, names.keys);
    for (const name of namesBoundBy(node)) assigned.add(name);
    for (const [key, child] of Object.entries(node)) {
      const isBody = key === 'body' || key === 'otherwise';
      visit(
        child,
        key === 'test' ? 'condition' : key === 'target' ? 'target' : isBody ? 'value' : role,
      );
    }
  }

  visit(statements, 'value');
  // A set also iterates over what is added meanwhile, so this reaches macros that macros call.
  for (const name of names.all) visit(macros.get(name), 'value');
  for (const name of [...assigned, ...macros.keys()]) {
    names.all.delete(name);
    names.inConditions.delete(name);
  }
  return names;
}

function namesBoundBy(node: Expression | Statement): string[] {
  if (node.kind === 'macro') return node.parameters.map(({ name }) => name);
  if (node.kind === 'call' && 'caller' in node)
    return node.caller.parameters.map(({ name }) => name);
  if (node.kind === 'import') return node.names.map(([, alias]) => alias);
  if (node.kind !== 'with') return [];
  return node.assignments.flatMap(([target]) => (target.kind === 'name' ? target.name : []));
}

function noteKey({ subject, key }: Expression & { kind: 'item' }, keys: FreeNames['keys']): void {
  if (subject.kind !== 'name' || key.kind !== 'constant' || typeof key.value !== 'string') return;
  keys.set(subject.name, (keys.get(subject.name) ?? new Set<string>()).add(key.value));
}
