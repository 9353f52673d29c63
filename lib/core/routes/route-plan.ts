import { RequestMethod } from '@nestjs/common';
import {
  hasOwnResponseKind,
  httpCodeOf,
  requestMethodOf,
  writesOwnResponse,
} from '../nest/metadata.js';
import type { ReplyFields } from '../replies/reply-fields.js';
import { respondEntryOf } from '../replies/respond.decorator.js';
import type { Exclusions } from './exclusions.js';
import { resultWriterOf } from './result-writer.js';
import type { Route } from './route-table.js';

/** What a route's decorators say about its response. It is worked out once for each route. */
export interface RoutePlan {
  /** `by-address` when `exclude` covers only some of the route's addresses. */
  readonly optOut: boolean | 'by-address';
  /** An `own` body is sent by the handler or by Nest. A `custom` one is made by a result writer. */
  readonly body: 'result' | 'own' | 'custom';
  /** The status that Nest sets before the handler runs. */
  readonly presetStatus: number;
  readonly hasHttpCode: boolean;
  readonly entry: ReplyFields | undefined;
}

export function planRoute(route: Route, exclusions: Exclusions): RoutePlan {
  const { handler } = route;
  const body = bodyOf(route);
  const httpCode = httpCodeOf(handler);
  return {
    optOut: body !== 'custom' && optOutOf(route, exclusions),
    body,
    presetStatus: httpCode ?? (requestMethodOf(handler) === RequestMethod.POST ? 201 : 200),
    hasHttpCode: httpCode !== undefined,
    entry: respondEntryOf(handler),
  };
}

function bodyOf({ controller, methodName, handler }: Route): RoutePlan['body'] {
  if (resultWriterOf(controller)) return 'custom';
  return hasOwnResponseKind(handler) || writesOwnResponse(controller, methodName)
    ? 'own'
    : 'result';
}

function optOutOf(route: Route, exclusions: Exclusions): RoutePlan['optOut'] {
  if (exclusions.coversHandler(route)) return true;
  const covered = route.addresses.filter((address) => exclusions.coversAddress(address)).length;
  if (covered === 0) return false;
  return covered === route.addresses.length || 'by-address';
}
