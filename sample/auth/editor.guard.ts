import type { IncomingMessage } from 'node:http';
import { type CanActivate, type ExecutionContext, Injectable } from '@nestjs/common';
import { requireEditor } from './editor-token.js';

/** The same guard protects a route and a service action. */
@Injectable()
export class EditorGuard implements CanActivate {
  canActivate(context: ExecutionContext): boolean {
    requireEditor(context.switchToHttp().getRequest<IncomingMessage>());
    return true;
  }
}
