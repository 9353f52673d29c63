import { logWarning } from '../core/log.js';
import type { Endpoint } from './endpoint.js';
import { RUN_INFER } from './inferred/check-metadata.js';
import { declaresUntypedSuccess } from './nestjs-swagger.js';

/** A route's or an action's method. */
export interface HandlerSource extends Endpoint {
  readonly methodName: string;
  /** The function that has the Swagger decorators, if that is not the handler itself. */
  readonly declaredOn?: object;
}

// A return type is erased at run time, so the handler's compiled source is searched. Bundlers keep
// the names of methods.
const RETURNED_EXPRESSION = /(?:\breturn\b|=>)(?:(?!\bthrow\b)[^;])*/g;
const REPLY_WITH_DATA = /\.(?:success|fail|fromStatus|withData)\((?!\)|null\b|undefined\b|void 0)/;

/** Names the handlers whose result has no type in the document because they return a reply. */
export function warnOfLostTypes(handlers: readonly HandlerSource[]): void {
  const names = handlers
    .filter(({ handler, declaredOn = handler }) => declaresUntypedSuccess(declaredOn))
    .filter(({ handler }) => returnsReply(handler.toString()))
    .map(({ controller, methodName }) => `${controller.name}.${methodName}`);
  if (names.length === 0) return;
  logWarning(
    `The OpenAPI document has no type for the result of ${[...new Set(names)].join(', ')}. ` +
      "Swagger's CLI plugin cannot see into a returned reply, such as Jsend.success(data). " +
      `${RUN_INFER} and give withJsend its metadata. ` +
      'Or return the data itself under @Respond and throw failures, or declare the type with @ApiOkResponse.',
  );
}

function returnsReply(source: string): boolean {
  return (source.match(RETURNED_EXPRESSION) ?? []).some((it) => REPLY_WITH_DATA.test(it));
}
