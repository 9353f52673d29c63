import type { RoutePlan } from '../../core/routes/route-plan.js';
import { routeReply } from '../../core/wrap-result.js';
import type { Schema } from '../openapi.types.js';
import { ANY_STATUS, Examples } from './examples.js';
import type { InferredResult } from './metadata.types.js';
import type { NamedTypes } from './named-types.js';
import { isAnything, schemaOfValue } from './unions.js';

/** One way in which a handler succeeds. */
export interface Success {
  /** A key of an operation's responses. */
  readonly status: string;
  /** A schema of the metadata. A stream or a file has none. */
  readonly data?: Schema;
  /** Whether the handler returns a reply, which `@Respond` leaves alone. */
  readonly isReply?: boolean;
}

/** Gives each result its status code and data, by the interceptor's own rules. */
export function successesOf(
  results: readonly InferredResult[],
  plan: RoutePlan,
  voidStatus: number | undefined,
  types: NamedTypes,
): Success[] {
  const { presetStatus } = plan;
  const sent = (result: unknown, data?: Schema): Success => {
    const reply = routeReply(result, presetStatus, plan, voidStatus);
    const status = String(reply.statusCode ?? presetStatus);
    return { status, data: data ?? schemaOfValue(reply.data) };
  };
  const successes = results.flatMap((result): Success | Success[] => {
    if (result.kind === 'raw') return { status: String(presetStatus) };
    if (result.kind === 'void') return sent(undefined);
    const { data } = result;
    // Anything includes `undefined`, which may have a status code of its own.
    if (result.kind === 'data')
      return isAnything(data) ? [sent(null, data), sent(undefined, data)] : sent(null, data);
    return new Examples(types, '').statusCodes(result.statusCode).map((statusCode) => {
      const status = statusCode === ANY_STATUS ? '2XX' : String(statusCode ?? presetStatus);
      return { status, data, isReply: true };
    });
  });
  // A computed status code may be one that is listed, and a listed one hides the range.
  const listed = [String(presetStatus), ...successes.map(({ status }) => status)];
  return successes.flatMap((it) =>
    it.status === '2XX' ? listed.map((status) => ({ ...it, status })) : it,
  );
}

/** The result once something unknown has had its way with it. */
export function asAnything(result: InferredResult): InferredResult {
  if (result.kind === 'raw') return result;
  return result.kind === 'reply' ? { ...result, data: {} } : { kind: 'data', data: {} };
}
