import * as zlib from 'node:zlib';
import { type HttpResponse, rawResponse } from '../core/http/messages.js';
import { UncheckableError } from './problem.js';

type Decoder = (bytes: Buffer) => Buffer;

const DECODERS = new Map<string, Decoder | undefined>([
  ['identity', (bytes) => bytes],
  ['gzip', zlib.gunzipSync],
  ['deflate', zlib.inflateSync],
  ['br', zlib.brotliDecompressSync],
  // Node 20 has none.
  ['zstd', (zlib as { zstdDecompressSync?: Decoder }).zstdDecompressSync],
]);

export interface BodyListener {
  /** Is asked at the first write, so that a download or an endless stream is never kept. */
  isWanted(): boolean;
  /** Is called before the client can have the whole response. `read` throws for unreadable bytes. */
  onEnd(read: () => string): void;
}

/** Copies what is written to one response, in the way that compression middleware reads it. */
export function copyBody(response: HttpResponse, listener: BodyListener): void {
  const raw = rawResponse(response);
  let chunks: Buffer[] | undefined;
  let encoding: string | undefined;

  const copy = ([chunk, charset]: unknown[]): void => {
    if (encoding === undefined) {
      // Fastify has compressed the body by now.
      encoding = String(response.getHeader('content-encoding') ?? 'identity').toLowerCase();
      chunks = listener.isWanted() ? [] : undefined;
    }
    if (ArrayBuffer.isView(chunk)) chunks?.push(Buffer.from(chunk as Uint8Array));
    else if (typeof chunk === 'string')
      chunks?.push(Buffer.from(chunk, isEncoding(charset) ? charset : 'utf8'));
  };
  const write = raw.write.bind(raw) as (...args: unknown[]) => boolean;
  const end = raw.end.bind(raw) as (...args: unknown[]) => typeof raw;
  raw.write = (...args: unknown[]) => {
    copy(args);
    return write(...args);
  };
  raw.end = (...args: unknown[]) => {
    copy(args);
    const body = chunks;
    // The response of Fastify's `inject` passes its last chunk to `write` again.
    chunks = undefined;
    if (body) listener.onEnd(() => decode(Buffer.concat(body), encoding as string));
    return end(...args);
  };
}

function isEncoding(value: unknown): value is BufferEncoding {
  return typeof value === 'string' && Buffer.isEncoding(value);
}

function decode(bytes: Buffer, encoding: string): string {
  const decoder = DECODERS.get(encoding);
  if (!decoder) throw new UncheckableError('Its Content-Encoding is one that Node cannot read.');
  try {
    return decoder(bytes).toString();
  } catch {
    // Compression middleware may have set its header already, but gets the bytes after our copy.
    return bytes.toString();
  }
}
