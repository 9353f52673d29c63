import { existsSync } from 'node:fs';
import { isAbsolute, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isError } from '../core/support/values.js';

const FRAME = /^\s+at (?:async )?(?:.*? \((.+):(\d+):\d+\)|(.+):(\d+):\d+)$/;

export interface Frame {
  readonly file: string;
  readonly line: string;
}

/** The frames of an error's stack that are in a file, innermost first. */
export function framesOf({ stack, message }: Error): Frame[] {
  // The message comes first in a stack, and may hold lines that look like frames.
  const lines = String(stack).replace(message, '').split('\n');
  return lines.flatMap((text) => {
    const [place, line] = FRAME.exec(text)?.slice(1).filter(Boolean) ?? [];
    const file = place?.startsWith('file:///') ? fileURLToPath(place) : place;
    return file && line && isAbsolute(file) ? { file, line } : [];
  });
}

/** A sentence, after a space, that says what was thrown and where. It is empty for a reply. */
export function describeThrow(exception: unknown): string {
  if (!isError(exception)) return '';
  // A message that was changed later is still in the stack, so only real files count.
  const frames = framesOf(exception).filter(({ file }) => existsSync(file));
  const frame = frames.find(({ file }) => !/[\\/]node_modules[\\/]/.test(file)) ?? frames[0];
  const place = frame ? ` at ${relative(process.cwd(), frame.file)}:${frame.line}` : '';
  return ` ${exception.constructor.name || 'An exception'} was thrown${place}.`;
}
