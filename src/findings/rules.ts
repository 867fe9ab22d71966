export type Severity = 'error' | 'warning';

export const METHODS = ['schema', 'descriptors', 'uniqueness', 'references'] as const;
export type Method = (typeof METHODS)[number];

/** The checks that always run, whichever methods are chosen. */
type AlwaysRun = 'json' | 'files' | 'house-rules' | 'transform';

/** Each rule's id, and the method that runs it. Ids are stable; docs/rules.md explains them. */
export const VALIDATION_RULES = {
  'invalid-json': 'json',
  'not-an-object': 'json',
  'bad-encoding': 'json',
  'record-limit': 'json',
  'unreadable-file': 'json',

  'unread-file': 'files',
  'missing-file': 'files',
  'other-claimant': 'files',

  'id-in-body': 'schema',
  'unknown-property': 'schema',
  'property-case': 'schema',
  'repeated-property': 'schema',
  required: 'schema',
  'empty-list': 'schema',
  'partial-reference': 'schema',
  'wrong-type': 'schema',
  'coerced-type': 'schema',
  'empty-string': 'schema',
  'outer-whitespace': 'schema',
  markup: 'schema',
  'nul-character': 'schema',
  'lone-surrogate': 'schema',
  length: 'schema',
  range: 'schema',
  'extra-digits': 'schema',
  'default-value': 'schema',
  'invalid-date': 'schema',
  'date-format': 'schema',
  'unified-mismatch': 'schema',

  'unknown-descriptor': 'descriptors',
  'descriptor-unchecked': 'descriptors',

  'duplicate-key': 'uniqueness',
  'duplicate-item': 'uniqueness',
  'shared-id': 'uniqueness',
  'key-case': 'uniqueness',
  'unsure-key': 'uniqueness',

  'missing-reference': 'references',
  'parent-failed': 'references',
  'reference-case': 'references',
  'reference-unchecked': 'references',

  'house-rule': 'house-rules',

  'unmatched-row': 'transform',
  'blank-key': 'transform',
  'missing-group-key': 'transform',
  'blanked-value': 'transform',
  'partial-date': 'transform',
  'ambiguous-date': 'transform',
  'type-mismatch': 'transform',
  'no-effect': 'transform',
  'unset-parameter': 'transform',
  'unknown-column': 'transform',
  'invalid-output': 'transform',
  'bare-literal': 'transform',
  'skipped-row': 'transform',
  'totals-row': 'transform',
  'irregular-row': 'transform',
  'stray-quote': 'transform',
  'swallowed-row': 'transform',
  'uneven-files': 'transform',
  'suspect-header': 'transform',
  'header-spelling': 'transform',
  'wrong-layout': 'transform',
  'unread-sheet': 'transform',
  'unread-table': 'transform',
} as const satisfies Record<string, Method | AlwaysRun>;

export type ValidationRule = keyof typeof VALIDATION_RULES;

/** Rules for what happens in a merge or at the API. They report facts, so no setting changes them. */
const OPERATION_RULES = [
  'merge-conflict',
  'api-invalid',
  'api-unresolved-reference',
  'api-dependent-item',
  'api-conflict',
  'api-forbidden',
  'api-unavailable',
  'api-refused',
  'not-sent',
  'superseded',
  'overwritten',
  'not-deleted',
  'delete-after-loss',
  'missing-key',
  'not-found',
  'ambiguous-match',
  'missing',
  'different',
  'only-in-api',
] as const;

export type OperationRule = (typeof OPERATION_RULES)[number];

export type BuiltInRule = ValidationRule | OperationRule;

/** An id that a user's schema gives. The brand keeps a misspelt built-in id from passing for one. */
export type HouseRuleId = string & { readonly brand: 'HouseRuleId' };

export type Rule = BuiltInRule | HouseRuleId;

export const BUILT_IN_RULES = [...Object.keys(VALIDATION_RULES), ...OPERATION_RULES];

export function isBuiltInRule(id: string): id is BuiltInRule {
  return BUILT_IN_RULES.includes(id);
}

export function methodOf(rule: Rule): Method | AlwaysRun | undefined {
  const methods: Partial<Record<Rule, Method | AlwaysRun>> = VALIDATION_RULES;
  return isBuiltInRule(rule) ? methods[rule] : 'house-rules';
}
