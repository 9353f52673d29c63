// Carries explicit replies through the app's interceptors, on routes and actions alike. `carry` runs
// outside them and `replyCarrier` inside, and the two meet on the context, which they all share.
import type { CallHandler, ExecutionContext, NestInterceptor, Type } from '@nestjs/common';
import type { Observable } from 'rxjs';
import type { Handler } from '../../nest/metadata.js';
import { mapLast } from '../last-value.js';
import { Role, roleOf } from '../role.js';
import { Audience } from './audience.js';
import { Passage } from './passage.js';

const CLAIM = Symbol.for('nestjs-jsend:claim');

interface SharedContext extends ExecutionContext {
  [CLAIM]?: { readonly passage: Passage | undefined; isOpen: boolean };
}

/**
 * Runs the inner interceptors, and emits what `finish` makes of their outcome, which is an explicit
 * reply or a plain result. Where an outer interceptor is already doing so, it does nothing.
 */
export function carry(
  context: SharedContext,
  next: CallHandler<unknown>,
  audience: Audience | undefined,
  finish: (outcome: unknown) => unknown,
): Observable<unknown> {
  if (context[CLAIM]?.isOpen) return next.handle();
  const passage = audience && new Passage(audience, context);
  const claim = (context[CLAIM] = { passage, isOpen: true as boolean });
  // The claim ends with the attempt, since an interceptor further out may retry.
  return mapLast(next.handle(), {
    value: (result) => {
      claim.isOpen = false;
      return finish(passage ? passage.restore(result) : result);
    },
    error: (error) => {
      claim.isOpen = false;
      if (!passage) throw error;
      return finish(passage.recover(error));
    },
  });
}

@Role('carrier')
class ReplyCarrier implements NestInterceptor {
  intercept(context: SharedContext, next: CallHandler<unknown>): Observable<unknown> {
    return context[CLAIM]?.passage?.show(next.handle()) ?? next.handle();
  }
}

/** It keeps no state, because the apps of one process may share the handler that it is put on. */
export const replyCarrier: NestInterceptor = new ReplyCarrier();

/** An action's interceptors, made to emit an explicit reply wherever one is due. None stay none. */
export function carryingReplies(
  interceptors: readonly NestInterceptor[],
  action: { readonly host: Type; readonly handler: Handler },
  serializers: readonly Type[],
): NestInterceptor[] {
  const ofApp = interceptors.filter((interceptor) => !roleOf(interceptor));
  if (ofApp.length === 0) return [];
  const viewers = ofApp.map((it) => ({ classOrInstance: it, instanceFor: () => it }));
  const audience = new Audience(viewers, action, serializers);
  const outermost: NestInterceptor = {
    intercept: (context, next) => carry(context, next, audience, (outcome) => outcome),
  };
  return [outermost, ...ofApp, replyCarrier];
}
