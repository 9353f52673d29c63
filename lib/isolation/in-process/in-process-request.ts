import { type IncomingHttpHeaders, IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { MemorySocket } from './memory-socket.js';
import { type ParsedResponse, parseResponse } from './parse-response.js';

export interface RequestHead {
  readonly method: string;
  readonly url: string;
  readonly headers: IncomingHttpHeaders;
}

/** Exactly one of the two is called, unless `destroy` comes first. */
export interface ResponseListener {
  onResponse(response: ParsedResponse): void;
  /** The app closed the connection before the response was whole. */
  onCutOff(cause: Error | null): void;
}

const ignore = (): void => undefined;

/** Node's own request and response, as a server would make them, on a socket in memory. */
export class InProcessRequest {
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  private isSettled = false;
  private hasHungUp = false;

  constructor(
    head: RequestHead,
    json: string | undefined,
    private readonly socket: MemorySocket,
    private readonly listener: ResponseListener,
  ) {
    this.request = createRequest(head, json, socket as unknown as Socket);
    this.response = new ServerResponse(this.request);
    this.response.sendDate = false;
    this.response.assignSocket(this.request.socket);
    // A second `end()` or a `destroy(error)` would otherwise end the process.
    this.response.on('error', ignore).on('finish', () => process.nextTick(() => this.onFinish()));
    socket.on('error', ignore).on('close', () => this.onClose());
  }

  /** Tells the app that the client has gone. A response that it still sends is read. */
  hangUp(): void {
    if (this.isSettled || this.hasHungUp) return;
    this.hasHungUp = true;
    this.response.emit('close');
  }

  destroy(): void {
    this.isSettled = true;
    if (this.socket.destroyed) return;
    // The socket would tell the response to close a second time.
    if (this.hasHungUp) this.response.detachSocket(this.request.socket);
    // A server drains a body that nothing has read, which ends and closes the request.
    this.request.resume();
    this.socket.destroy();
  }

  /** After the app's own listeners, and outside the socket's write, where destroying it is slow. */
  private onFinish(): void {
    if (this.isSettled || this.socket.errored) return;
    this.destroy();
    this.listener.onResponse(parseResponse(this.socket.written));
  }

  private onClose(): void {
    if (this.isSettled) return;
    this.isSettled = true;
    this.listener.onCutOff(this.socket.errored);
  }
}

function createRequest(
  { method, url, headers }: RequestHead,
  json: string | undefined,
  socket: Socket,
): IncomingMessage {
  const request = new IncomingMessage(socket);
  request.httpVersion = '1.1';
  request.httpVersionMajor = 1;
  request.httpVersionMinor = 1;
  request.method = method;
  request.url = url;
  request.headers = headers;
  if (json !== undefined) {
    const body = Buffer.from(json);
    headers['content-type'] = 'application/json';
    headers['content-length'] = String(body.length);
    request.push(body);
  }
  const distinct: Record<string, string[]> = {};
  const raw: string[] = [];
  for (const name in headers) {
    const value = headers[name] as string | string[];
    distinct[name] = Array.isArray(value) ? value : [value];
    for (const each of distinct[name]) raw.push(name, each);
  }
  request.headersDistinct = distinct;
  request.rawHeaders = raw;
  request.complete = true;
  request.push(null);
  return request.on('error', ignore);
}
