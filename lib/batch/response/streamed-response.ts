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
import { LINES_TYPE } from '../request/accept.js';
import { type AppSettings, LONGEST_TIMER } from '../settings.js';
import type { BatchItem } from '../wire.js';
import type { BatchResponse } from './buffered-response.js';
import { ByteBudget } from './byte-budget.js';

const HIGH_WATER_MARK = 64 * 1024;
// The last lines of a batch come at its deadline, and a reader needs a moment to take them.
const GRACE_MS = 1000;

interface StreamTarget {
  readonly request: HttpRequest;
  readonly response: HttpResponse;
  readonly settings: AppSettings;
  /** Whether any interceptor of the app's will want the list of items. */
  readonly isObserved: boolean;
  /** Hands Nest the body to send, while the calls go on. False if it has sent another. */
  readonly begin: (body: () => StreamableFile) => boolean;
}

/**
 * One item on each line. Lines wait until the event loop's next turn, so quick calls share a write,
 * and a batch that never waits is sent in one piece.
 */
export class StreamedResponse implements BatchResponse {
  readonly takesReplyHeaders = true;
  /** Behind a Lambda adapter there is no connection to stream to. */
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
    if (this.target.isObserved) this.observed[index] = this.observable(json);
    // Last, so that it outranks an optional key of the same name.
    this.lines += `${json.slice(0, -1)},"index":${index}}\n`;
    if (this.holdsItems) return;
    // An atomic batch puts all its items at once, and their headers must all be in time.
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
    // Session middleware sets its cookie as the headers leave, and never hears of a later login.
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

  /** A reader that has stalled would keep the connection, and with it the process. */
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
    // Compression and proxies hold lines back until they have enough of them.
    const cacheControl = [response.getHeader('cache-control') ?? [], 'no-transform'].flat();
    setHeaders(response, { 'cache-control': cacheControl.join(', '), 'x-accel-buffering': 'no' });
    request.headers['x-no-compression'] = 'true';
    this.sessionAtStart = sessionText(request);
    this.stream = new Readable({ highWaterMark: HIGH_WATER_MARK, read: () => this.drain() });
    // The stream asks for more once it has passed its lines on, even if the socket is full of them.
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

  /** The list is held in memory, so past the limit it has the error that a buffered batch would. */
  private observable(json: string): string {
    if (this.observedBudget.admit(json)) return json;
    const { settings } = this.target;
    const item = render(responseTooLarge(this.observedBudget.maxBytes), 500, settings);
    return JSON.stringify(settings.strict ? item : { ...item, statusCode: 500 });
  }
}

/** On Express, Nest 10 would log each reader that leaves as an error. */
function logUnlessReaderLeft(error: NodeJS.ErrnoException): void {
  if (error.code !== 'ERR_STREAM_PREMATURE_CLOSE') logError('A streamed batch failed', error);
}
