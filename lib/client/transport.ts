import type { BatchItem } from '../batch/wire.js';
import { isJsend, type JsendEnvelope } from '../core/wire.js';
import { abortable } from './abortable.js';
import { isJson } from './body.js';
import type { JsendClientOptions, JsendResponse } from './client.types.js';
import { JsendFailError, JsendServerError, JsendTransportError } from './errors.js';
import { JSON_LINES, type OnItem, readItems } from './item-stream.js';

/** A response, with the text of its body if that was read. */
interface Received extends JsendResponse {
  readonly body?: string;
}

interface SendOptions {
  readonly headers: Headers;
  readonly signal: AbortSignal | undefined;
  readonly init: RequestInit | undefined;
  /** Makes the `Response` the data of a success. Unset for a batch, which has no such option. */
  readonly raw?: boolean;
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
  options: SendOptions,
): Promise<Received> {
  const { headers, signal, init, raw, onItem } = options;
  if (!headers.has('accept'))
    headers.set('accept', raw ? '*/*' : onItem ? JSON_LINES : 'application/json');
  if (typeof body === 'string' && !headers.has('content-type')) {
    headers.set('content-type', 'application/json');
  }
  // Joined as text, so that no path can send the client's headers to another host.
  const url = `${client.baseUrl.replace(/\/$/, '')}/${path.replace(/^[/\\\s]+/, '')}`;
  // Browsers refuse a fetch that is called as a method of another object.
  const { fetch: request = fetch } = client;
  return abortable(signal, () =>
    read(() => request(url, { ...init, method, headers, body, signal }), method, options),
  );
}

async function read(
  request: () => Promise<Response>,
  method: string,
  { raw, onItem }: SendOptions,
): Promise<Received> {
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
      const isSuccess = response.ok || statusCode === 304;
      message = `The reply is not JSend (HTTP ${statusCode}).`;
      if (isSuccess && raw === false) message += ' Use "raw: true".';
      let envelope: unknown;
      if (raw && isSuccess) {
        envelope = await readDownload(response);
      } else {
        body = await response.text();
        const isEmpty = method === 'HEAD' || [204, 205, 304].includes(statusCode);
        envelope = isEmpty ? envelopeOfStatus(statusCode) : JSON.parse(body);
      }
      if (isJsend(envelope)) return { envelope, statusCode, headers, body };
    }
  } catch (error) {
    // Next.js redirects, and leaves static rendering, by throwing an error that has a digest.
    if ((error as { digest?: unknown } | undefined)?.digest) throw error;
    cause = error;
  }
  throw new JsendTransportError(message, { statusCode, headers, body, cause });
}

/** Stands for the envelope of a response that HTTP allows no body. */
function envelopeOfStatus(statusCode: number): JsendEnvelope {
  return statusCode < 500
    ? { status: statusCode < 400 ? 'success' : 'fail', data: null }
    : { status: 'error', message: 'The request failed.' };
}

/**
 * A success that holds the unread response. A server may send its failures with status 200, so JSON
 * is checked for one first, unless it is marked as a file.
 */
async function readDownload(response: Response): Promise<JsendEnvelope> {
  const { headers } = response;
  if (isJson(headers) && !headers.has('content-disposition')) {
    // A clone of node-fetch's response stalls until both are read, so there a new one is made.
    if ((response.body as { pipe?: unknown } | null)?.pipe) {
      response = new Response(await response.text(), response);
    }
    const envelope = await response
      .clone()
      .json()
      .catch(() => {});
    if (isJsend(envelope) && envelope.status !== 'success') return envelope;
  }
  return { status: 'success', data: response };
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
