import type { Action } from '../actions/action.js';
import { isReply } from '../envelope/reply.js';
import { fillEntry } from '../envelope/respond.decorator.js';
import { isWrapped, warnOfDoubleEnvelope } from '../http/interceptors/double-envelope.js';
import type { HttpResponse } from '../nest/http-messages.js';
import type { Settings } from '../options/settings.js';
import type { Call } from './call.js';
import type { Item } from './item.js';

/** The item of a result that no response has to carry first. */
export function itemOfResult(
  call: Call,
  result: unknown,
  { definition, route, entry }: Action,
  { successCode }: Settings,
): Item {
  const { items } = call;
  if (isWrapped(result) && (entry?.status ?? 'success') === 'success') {
    warnOfDoubleEnvelope(result, definition, () => definition.place);
  }
  if (route) {
    const response = call.response as HttpResponse | undefined;
    return items.ofReply(call, route.toReply(result, response?.statusCode));
  }
  if (isReply(result)) return items.ofReply(call, result);
  if (entry) return items.ofReply(call, fillEntry(entry, result));
  if (successCode) return items.ofReply(call, { status: 'success', data: result });
  return items.ofData(call, result);
}
