export const WARNING_NAMES = [
  'catch-all-filter',
  'skipped-filter',
  'batch-route-overlap',
  'unknown-validation-option',
  'second-validation-pipe',
  'changed-input',
  'unchecked-list',
  'unreachable-action',
  'empty-service',
  'unfilled-parameter',
  'unused-middleware-option',
  'shared-stores',
] as const;

/** The name that a start-up warning ends with. */
export type JsendWarningName = (typeof WARNING_NAMES)[number];
