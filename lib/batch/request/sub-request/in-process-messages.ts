import type { EventEmitter } from 'node:events';
import { type IncomingHttpHeaders, IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { MemorySocket } from './memory-socket.js';

export interface RequestHead {
  readonly method: string;
  readonly url: string;
  readonly headers: IncomingHttpHeaders;
}

/** Exactly one of the two methods is called, unless `destroy` comes first. */
export interface ResponseListener {
  /** Receives the bytes that the app wrote. */
  onResponse(written: readonly (string | Buffer)[]): void;
  /** The app closed the connection before the response was whole. */
  onCutOff(cause: unknown): void;
}

const ignore = (): void => undefined;

/** Node's own request and response, as a server would make them, on a socket in memory. */
export class InProcessMessages {
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  private isSettled = false;
  private hasHungUp = false;

  constructor(
    head: RequestHead,
    json: string | undefined,
    private socket: MemorySocket,
    private readonly listener: ResponseListener,
  ) {
    this.request = createRequest(head, json, socket as unknown as Socket);
    this.response = new ServerResponse(this.request);
    this.response.sendDate = false;
    // A second `end()` or a `destroy(error)` would otherwise end the process.
    this.response.on('error', ignore);
    this.readFrom(socket);
  }

  /** Opens the connection and hands over the request, as the server itself would. */
  emitOn(server: EventEmitter): void {
    // Graceful-shutdown packages track each request's socket, and release only the sockets whose
    // connection event they saw.
    const event = server.listenerCount('secureConnection') ? 'secureConnection' : 'connection';
    for (const listener of server.rawListeners(event)) {
      // Node's own listener would attach a parser, and there are no bytes to parse.
      if (listener.name !== 'connectionListener') Reflect.apply(listener, server, [this.socket]);
    }
    if (server.emit('request', this.request, this.response)) return;
    throw new Error(
      "This HTTP adapter's server takes no requests in process. Use a service action in place of the route.",
    );
  }

  /** Closes the connection as a client would. A response that the app sends later is still read. */
  hangUp(): void {
    const { request, response, socket } = this;
    if (this.isSettled || this.hasHungUp || response.writableEnded) return;
    this.hasHungUp = true;
    response.detachSocket(request.socket);
    // A response never finishes on a closed connection, so the app's listeners must not fire.
    response.removeAllListeners('finish');
    this.readFrom(socket.continued());
    request.destroy(Object.assign(new Error('aborted'), { code: 'ECONNRESET' }));
    socket.destroy();
    response.emit('close');
  }

  destroy(): void {
    this.isSettled = true;
    if (this.socket.destroyed) return;
    // The socket would tell the response to close a second time.
    if (this.hasHungUp) this.response.detachSocket(this.socket as unknown as Socket);
    // A server drains a body that nothing has read, which ends and closes the request.
    this.request.resume();
    this.socket.destroy();
  }

  private readFrom(socket: MemorySocket): void {
    this.socket = socket;
    this.response.assignSocket(socket as unknown as Socket);
    this.response.on('finish', () => process.nextTick(() => this.onFinish()));
    socket.on('error', ignore).on('close', () => socket === this.socket && this.onClose());
  }

  /**
   * Runs after the app's `finish` listeners, and outside the socket's write callback, where
   * destroying the socket is slow.
   */
  private onFinish(): void {
    if (this.isSettled || this.socket.errored) return;
    this.destroy();
    this.listener.onResponse(this.socket.written);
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
