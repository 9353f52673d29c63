import type { ExecutionContext } from '@nestjs/common';
import type { HttpRequest, HttpResponse } from './http/messages.js';
import type { PreparedResponse } from './responder.js';

/** What an envelope was made from. */
export type EnvelopeSource = Omit<PreparedResponse, 'json'>;

/** Is told what the bytes of a response do not show. No method may throw. */
export interface Observer {
  /** A request has reached its route, and no guard has run yet. */
  onRoute(context: ExecutionContext): void;
  /** An envelope is about to be sent. */
  onEnvelope(request: HttpRequest, response: HttpResponse, source: EnvelopeSource): void;
}
