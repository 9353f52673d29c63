import type { IncomingMessage, ServerResponse } from 'node:http';
import { Injectable, type NestMiddleware } from '@nestjs/common';
import { requireEditor } from '../auth/editor-token.js';

/** A call to a route is a real request, so the route's middleware protects it too. */
@Injectable()
export class EditorMiddleware implements NestMiddleware {
  use(request: IncomingMessage, _response: ServerResponse, next: () => void): void {
    requireEditor(request);
    next();
  }
}
