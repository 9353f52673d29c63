import { Logger } from '@nestjs/common';
import { isOutgoingError } from './neighbours/outgoing-errors.js';
import { redactQueries, redactUrls } from './support/redact-urls.js';
import { isError, isObject, nonEmptyString } from './support/values.js';

const MAX_CAUSES = 8;
const CONTROL_CHARACTERS = /[\p{Cc}\u2028\u2029]/gu;

const logger = new Logger('Jsend');

/**
 * Logs text only. Handing the logger an exception would print its properties, and an HTTP client's
 * error keeps its request's credentials there.
 */
export function logError(summary: string, ...causes: unknown[]): void {
  logger.error(oneLine(summary), trace(causes) || undefined);
}

export function logWarning(summary: string, ...causes: unknown[]): void {
  logger.warn([oneLine(summary), trace(causes)].filter(Boolean).join('\n'));
}

/** Describes any thrown value in one line. */
export function describe(exception: unknown): string {
  try {
    if (!isObject(exception))
      return redactUrls(`A non-Error value was thrown: ${String(exception)}`);
    const message = nonEmptyString(exception.message) ?? 'no message';
    const text = `${isError(exception) ? exception.name : 'A non-Error object'}: ${message}`;
    return redactUrls(isOutgoingError(exception) ? redactQueries(text) : text);
  } catch {
    return 'An unreadable value was thrown';
  }
}

/**
 * Escapes control characters, so that a client's text cannot start a log line or move the cursor.
 */
function oneLine(text: string): string {
  return text.replace(
    CONTROL_CHARACTERS,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

function trace(roots: readonly unknown[]): string {
  const causes = new Set(roots.filter((root) => root !== undefined));
  const entries: string[] = [];
  // The loop also visits what it adds to the set, once each, so a cycle of causes ends.
  for (const cause of causes) {
    if (entries.length === MAX_CAUSES) break;
    const { frames, next } = inspectCause(cause);
    entries.push([oneLine(describe(cause)), ...frames].join('\n'));
    for (const inner of next) if (inner !== undefined) causes.add(inner);
  }
  return entries.join('\nCaused by: ');
}

function inspectCause(cause: unknown): { frames: string[]; next: unknown[] } {
  try {
    if (!isError(cause)) return { frames: [], next: [] };
    // The message comes first in a stack, and may hold lines that look like frames.
    const lines = (cause.stack ?? '').replace(cause.message, '').split('\n');
    const members = cause.name === 'AggregateError' ? (cause.errors as unknown[]) : [];
    return {
      frames: lines.filter((line) => /^\s+at /.test(line)).map(oneLine),
      next: [cause.cause, ...members.slice(0, MAX_CAUSES)],
    };
  } catch {
    return { frames: [], next: [] };
  }
}
