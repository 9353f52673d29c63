import { replyFromEntry } from './catalogue.js';
import { changeFields, type ReplyFields } from './reply-fields.js';
import type { JsendEntry } from './reply-options.js';
import { isReply, type JsendReply } from './reply.js';

const RESPOND = 'nestjs-jsend:respond';

/**
 * Answers with a catalogue entry whose `data` is the handler's result. The result
 * passes through interceptors as it is, so this is safe with any serializer.
 */
export function Respond(entry: JsendReply | JsendEntry): MethodDecorator {
  const reply = isReply(entry) ? entry : replyFromEntry('@Respond', entry);
  return (_target, _name, descriptor) => {
    Reflect.defineMetadata(RESPOND, reply, descriptor.value as object);
  };
}

export function respondEntryOf(handler: object): ReplyFields | undefined {
  return Reflect.getMetadata(RESPOND, handler) as ReplyFields | undefined;
}

/** The entry with a result as its data. No result leaves the entry's own data in place. */
export function fillEntry(entry: ReplyFields, result: unknown): ReplyFields {
  return result === undefined ? entry : changeFields(entry, { data: result });
}
