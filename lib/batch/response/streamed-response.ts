import { Socket } from 'node:net';
import { performance } from 'node:perf_hooks';
import { Readable } from 'node:stream';
import { StreamableFile } from '@nestjs/common';
import {
  forgetBody,
  type HttpRequest,
  type HttpResponse,
  rawResponse,
  setHeaders,
} from '../../core/http/messages.js';
import { logError, logWarning } from '../../core/log.js';
import { render } from '../../core/render.js';
import { responseTooLarge } from '../call/errors.js';
import { sessionText } from '../neighbours/sessions.js';
import { type AppSettings, LONGEST_TIMER } from '../settings.js';
import type { BatchItem } from '../wire.js';
import { LINES_TYPE } from './accept.js';
import type { BatchResponse } from './buffered-response.js';
import { ByteBudget } from './byte-budget.js';

const HIGH_WATER_MARK = 64 * 1024;
// A batch writes its last lines at its deadline, and the client needs time to read them.
const GRACE_MS = 1000;

interface StreamTarget {
  readonly request: HttpRequest;
  readonly response: HttpResponse;
  readonly settings: AppSettings;
  /** Whether the route has an app interceptor, which needs the list of items. */
  readonly isObserved: boolean;
  /** Hands Nest the stream while the calls go on. Returns false if another response was sent. */
  readonly begin: (body: () => StreamableFile) => boolean;
}

/**
 * Streams one item on each line. Lines wait for the event loop's next turn, so quick calls share a
 * write, and a batch that never waits is sent in one piece.
 */
export class StreamedResponse implements BatchResponse {
  readonly takesReplyHeaders = true;
  /** True if there is no socket to stream to, as behind a Lambda adapter. */
  readonly holdsItems: boolean;
  hasEnded = false;
  isFull = false;
  private lines = '';
  private stream?: Readable;
  private flushing?: NodeJS.Immediate;
  private drainListener?: () => void;
  private sessionAtStart?: string;
  private readonly startedAt = performance.now();
  private readonly observed: string[] = [];
  private readonly observedBudget: ByteBudget;

  constructor(private readonly target: StreamTarget) {
    this.holdsItems = !(target.request.socket instanceof Socket);
    this.observedBudget = new ByteBudget(target.settings.batch.maxResponseBytes);
  }

  get hasBegun(): boolean {
    return this.stream !== undefined;
  }

  put(index: number, json: string): void {
    if (this.target.isObserved) this.observed[index] = this.observedItem(json);
    // `index` comes last, so that it overrides a key of the same name in the item.
    this.lines += `${json.slice(0, -1)},"index":${index}}\n`;
    if (this.holdsItems) return;
    // Never flush here: an atomic batch puts all items at once, and each item may add headers.
    this.isFull ||= this.lines.length >= HIGH_WATER_MARK;
    this.flushing ??= setImmediate(() => this.flush());
  }

  onDrain(listener: () => void): void {
    this.drainListener = listener;
  }

  end(): void {
    this.hasEnded = true;
    clearImmediate(this.flushing);
    this.closeAtDeadline();
    if (!this.stream) return;
    if (this.lines) this.stream.push(this.takeLines());
    this.stream.push(null);
    // Session middleware sets its cookie when the headers are sent, so it misses a later login.
    if (sessionText(this.target.request) === this.sessionAtStart) return;
    logWarning(
      'A call changed the session after the response had begun, so no new session cookie was sent. Send such a call in a batch that is not streamed.',
    );
  }

  list(): BatchItem[] {
    return this.observed.map((json) => JSON.parse(json) as BatchItem);
  }

  body(): string {
    this.setHead();
    return this.takeLines();
  }

  /** A client that stops reading would keep the connection open, and the process alive. */
  private closeAtDeadline(): void {
    const { request, response, settings } = this.target;
    const { deadlineMs } = settings.batch;
    if (deadlineMs === undefined || this.holdsItems || request.socket.destroyed) return;
    const raw = rawResponse(response);
    const remainingMs = Math.max(0, this.startedAt + deadlineMs - performance.now());
    const close = (): void => void (raw.headersSent && raw.destroy());
    const timer = setTimeout(close, Math.min(remainingMs + GRACE_MS, LONGEST_TIMER)).unref();
    raw.once('close', () => clearTimeout(timer));
  }

  private flush(): void {
    this.flushing = undefined;
    const lines = this.takeLines();
    if (!this.stream && !this.target.begin(() => this.open())) return this.drain();
    this.isFull = this.stream?.push(lines) === false || this.stream?.isPaused() === true;
    if (!this.isFull) this.drain();
  }

  private open(): StreamableFile {
    const { request, response } = this.target;
    this.setHead();
    // Compression and reverse proxies would buffer the lines.
    const cacheControl = [response.getHeader('cache-control') ?? [], 'no-transform'].flat();
    setHeaders(response, { 'cache-control': cacheControl.join(', '), 'x-accel-buffering': 'no' });
    request.headers['x-no-compression'] = 'true';
    this.sessionAtStart = sessionText(request);
    this.stream = new Readable({ highWaterMark: HIGH_WATER_MARK, read: () => this.drain() });
    // The stream calls `read` even when the socket is full, so `pause` signals backpressure.
    this.stream.on('pause', () => (this.isFull = true)).on('resume', () => this.drain());
    return new StreamableFile(this.stream).setErrorLogger(logUnlessReaderLeft);
  }

  private setHead(): void {
    const { response } = this.target;
    forgetBody(response);
    setHeaders(response, { 'content-type': `${LINES_TYPE}; charset=utf-8` });
    response.statusCode = 200;
  }

  private drain(): void {
    if (this.lines.length >= HIGH_WATER_MARK || this.stream?.isPaused()) return;
    const listener = this.drainListener;
    this.isFull = false;
    this.drainListener = undefined;
    listener?.();
  }

  private takeLines(): string {
    const { lines } = this;
    this.lines = '';
    return lines;
  }

  /**
   * The interceptors' list stays in memory, so an item over `maxResponseBytes` becomes an error in
   * that list, as in a buffered batch.
   */
  private observedItem(json: string): string {
    if (this.observedBudget.admit(json)) return json;
    const { settings } = this.target;
    const item = render(responseTooLarge(this.observedBudget.maxBytes), 500, settings);
    return JSON.stringify(settings.strict ? item : { ...item, statusCode: 500 });
  }
}

/** On Express, Nest 10 would log each client that disconnects as an error. */
function logUnlessReaderLeft(error: NodeJS.ErrnoException): void {
  if (error.code !== 'ERR_STREAM_PREMATURE_CLOSE') logError('A streamed batch failed', error);
}
