import type { IncomingMessage } from 'node:http';
import { UnauthorizedException } from '@nestjs/common';

export const EDITOR_TOKEN = 'editor';

/** A real app would verify a JWT or a session here. */
export function requireEditor({ headers }: IncomingMessage): void {
  if (headers.authorization !== `Bearer ${EDITOR_TOKEN}`)
    throw new UnauthorizedException('Only editors may do this.');
}
