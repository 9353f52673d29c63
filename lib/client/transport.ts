import type { BatchItem } from '../batch/wire.js';
import { isJsend } from '../core/wire.js';
import { abortable } from './abortable.js';
import type { JsendClientOptions, JsendResponse } from './client.types.js';
import { JsendFailError, JsendServerError, JsendTransportError } from './errors.js';
import { JSON_LINES, type OnItem, readItems } from './item-stream.js';

/** A response with the text of its body. */
interface Received extends JsendResponse {
  readonly body: string;
}

interface SendOptions {
  readonly headers: Headers;
  readonly signal: AbortSignal | undefined;
  /** Asks for a stream. Its end then rejects the request, to fail any call that got no item. */
  readonly onItem?: OnItem;
}

/** Posts a serialised batch of `count` calls. */
export async function sendBatch(
  client: JsendClientOptions,
  json: string,
  count: number,
  options: SendOptions,
): Promise<{ items: BatchItem[]; headers: Headers }> {
  const received = await send(client, 'POST', client.batchPath ?? '/batch', json, options);
  const items = unwrap(received);
  if (Array.isArray(items) && items.length === count && items.every(isJsend)) {
    return { items, headers: received.headers };
  }
  throw new JsendTransportError('The reply does not hold one envelope for each call.', received);
}

export function send(
  client: JsendClientOptions,
  method: string,
  path: string,
  body: RequestInit['body'],
  { headers, signal, onItem }: SendOptions,
): Promise<Received> {
  if (!headers.has('accept')) headers.set('accept', onItem ? JSON_LINES : 'application/json');
  if (typeof body === 'string' && !headers.has('content-type')) {
    headers.set('content-type', 'application/json');
  }
  // Joined as text, so that no path can send the client's headers to another host.
  const url = `${client.baseUrl.replace(/\/$/, '')}/${path.replace(/^[/\\\s]+/, '')}`;
  // Browsers refuse a fetch that is called as a method of another object.
  const { fetch: request = fetch } = client;
  return abortable(signal, () =>
    read(() => request(url, { method, headers, body, signal }), onItem),
  );
}

async function read(request: () => Promise<Response>, onItem?: OnItem): Promise<Received> {
  let message = 'No reply came from the server.';
  let statusCode: number | undefined;
  let headers: Headers | undefined;
  let body: string | undefined;
  let cause: unknown;
  try {
    const response = await request();
    statusCode = response.status;
    headers = response.headers;
    if (onItem && headers.get('content-type')?.toLowerCase().startsWith(JSON_LINES)) {
      message = 'The stream ended with no answer to this call.';
      await readItems(response, onItem);
    } else {
      message = `The reply is not JSend (HTTP ${statusCode}).`;
      body = await response.text();
      const envelope: unknown =
        statusCode === 204 || statusCode === 205
          ? { status: 'success', data: null }
          : JSON.parse(body);
      if (isJsend(envelope)) return { envelope, statusCode, headers, body };
    }
  } catch (error) {
    cause = error;
  }
  throw new JsendTransportError(message, { statusCode, headers, body, cause });
}

/** The data of a success. Throws for a fail or an error. */
export function unwrap({ envelope, statusCode, headers }: JsendResponse): unknown {
  if (envelope.status === 'success') return envelope.data;
  // A server that always responds with 200 keeps the real status code in `code`.
  const code = Number(envelope.code);
  const realStatus = statusCode < 400 && code >= 400 && code < 600 ? code : statusCode;
  throw new (envelope.status === 'fail' ? JsendFailError : JsendServerError)(
    envelope,
    realStatus,
    headers,
  );
}
