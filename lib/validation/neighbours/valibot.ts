// valibot 1: the wording of its default messages. Guarded by test/validation/pipe.spec.ts.

/** valibot's default messages end with the submitted value, which may be a password. */
export function withoutReceivedValue(issue: { readonly message: string }): string {
  if (!('received' in issue)) return issue.message;
  return issue.message.replace(/(?:,| but|:) received .*/is, '');
}
