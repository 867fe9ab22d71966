import type { Expression, Statement } from './ast.js';

export type Part = Expression | Statement;
type Macro = Statement & { kind: 'macro' };

/** Every statement and expression within `root`, apart from macros that nothing calls. */
export function partsOf(root: unknown): Part[] {
  const parts: Part[] = [];
  const uncalled = new Map<string, Macro>();

  function visit(each: unknown): void {
    if (typeof each !== 'object' || each === null) return;
    const part = each as Part;
    if (part.kind === 'macro') return void uncalled.set(part.name, part);
    if (part.kind) parts.push(part);
    if (part.kind !== 'constant') Object.values(part).forEach(visit);
  }

  visit(root);
  // The list grows meanwhile, so this reaches macros that macros call.
  for (const part of parts) {
    const macro = part.kind === 'name' && uncalled.get(part.name);
    if (macro && uncalled.delete(macro.name)) visit([macro.parameters, macro.body]);
  }
  return parts;
}

/** The text of a constant. */
export function textOf(part: Part | undefined): string | undefined {
  return part?.kind === 'constant' && typeof part.value === 'string' ? part.value : undefined;
}

/** The operands of a comparison, from left to right. */
export function operandsOf({ first, rest }: Expression & { kind: 'comparison' }): Expression[] {
  return [first, ...rest.map(([, right]) => right)];
}
