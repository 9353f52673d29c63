/** A mistake in the command line or the project's set-up. Its message is all that is printed. */
export class CommandError extends Error {}

/** Keeps a message on one line, and keeps text from the source from steering the terminal. */
export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\p{Zl}\p{Zp}]+ */gu, ' ');
}
