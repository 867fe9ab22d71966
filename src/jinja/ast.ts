import type { Arithmetic, Comparison } from '../python/operators.js';
import type { Value } from '../python/values.js';

export interface CallArguments {
  positional: Expression[];
  keywords: [string, Expression][];
}

/** A filter or a test, apart from what it is applied to. */
export interface Application extends CallArguments {
  name: string;
  at: number;
}

export type Expression =
  | { kind: 'constant'; value: Value }
  | { kind: 'name'; name: string; at: number }
  | { kind: 'list' | 'tuple'; items: Expression[] }
  | { kind: 'dict'; entries: [Expression, Expression][] }
  | { kind: 'attribute'; subject: Expression; name: string; at: number }
  | { kind: 'item'; subject: Expression; key: Expression }
  | { kind: 'slice'; subject: Expression; bounds: Expression[] }
  | ({ kind: 'call'; callee: Expression } & CallArguments)
  | ({ kind: 'filter' | 'test'; subject: Expression } & Application)
  | { kind: 'not' | 'negative'; subject: Expression }
  | { kind: 'and' | 'or' | '~'; left: Expression; right: Expression }
  | { kind: 'arithmetic'; operator: Arithmetic; left: Expression; right: Expression }
  | { kind: 'comparison'; first: Expression; rest: [Comparison, Expression][] }
  | { kind: 'conditional'; test: Expression; ifTrue: Expression; ifFalse: Expression | undefined };

/** What a value is assigned to. */
export type Target =
  | { kind: 'name'; name: string }
  | { kind: 'attribute'; namespace: string; name: string }
  | { kind: 'tuple'; items: Target[] };

export interface MacroDefinition {
  name: string;
  parameters: { name: string; fallback: Expression | undefined }[];
  body: Statement[];
}

export type StatementBody =
  | { kind: 'text'; text: string }
  | { kind: 'output'; value: Expression }
  | { kind: 'if'; test: Expression; body: Statement[]; otherwise: Statement[] }
  | {
      kind: 'for';
      target: Target;
      items: Expression;
      test: Expression | undefined;
      body: Statement[];
      otherwise: Statement[];
    }
  | { kind: 'set'; target: Target; value: Expression }
  /** `{% set x %}` or, without a target, `{% filter %}`. */
  | { kind: 'capture'; target: Target | undefined; filters: Application[]; body: Statement[] }
  | { kind: 'with'; assignments: [Target, Expression][]; body: Statement[] }
  | ({ kind: 'macro' } & MacroDefinition)
  | { kind: 'call'; call: Expression & { kind: 'call' }; caller: MacroDefinition }
  | { kind: 'include'; file: Expression; isOptional: boolean; withContext: boolean }
  /**
   * Each of `names` is an exported name and its alias. An undefined name imports the whole module.
   */
  | {
      kind: 'import';
      file: Expression;
      names: [string | undefined, string][];
      withContext: boolean;
    };

export type Statement = StatementBody & { at: number };
