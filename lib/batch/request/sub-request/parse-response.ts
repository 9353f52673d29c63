import { constants } from 'node:buffer';
import * as zlib from 'node:zlib';

/** A response as a client would have read it. */
export interface ParsedResponse {
  readonly statusCode: number;
  /** By lower-case name. A header that was sent more than once is a list. */
  readonly headers: Map<string, string | string[]>;
  readonly body: string;
}

const LINE_END = '\r\n';
const HEAD_END = '\r\n\r\n';
const STATUS_AT = 'HTTP/1.1 '.length;

type Decoder = (bytes: Buffer, options: { maxOutputLength: number }) => Buffer;

// Zstandard came with Node 22.
const DECODERS = new Map<string, Decoder | undefined>([
  ['gzip', zlib.gunzipSync],
  ['deflate', zlib.inflateSync],
  ['br', zlib.brotliDecompressSync],
  ['zstd', Reflect.get(zlib, 'zstdDecompressSync') as Decoder | undefined],
  ['identity', (bytes) => bytes],
]);

/**
 * Parses what Node wrote to a socket. Node writes each head whole, at the start of a piece. Throws
 * a `RangeError` if a compressed body expands to more than `maxBytes`.
 */
export function parseResponse(
  pieces: readonly (string | Buffer)[],
  maxBytes: number,
): ParsedResponse {
  const [first = '', ...rest] = pieces;
  const text = first.toString();
  const statusCode = parseInt(text.slice(STATUS_AT, STATUS_AT + 3));
  // Skip an interim response, such as Early Hints.
  if (statusCode < 200) return parseResponse(rest, maxBytes);
  const headEnd = text.indexOf(HEAD_END);
  const headers = parseHeaders(text.slice(0, headEnd));
  const start = text.slice(headEnd + HEAD_END.length);
  const isChunked = /chunked/i.test(String(headers.get('transfer-encoding')));
  if (rest.length === 0 && !isChunked) return { statusCode, headers, body: start };
  const bytes = Buffer.concat([start, ...rest].map((piece) => Buffer.from(piece)));
  const content = isChunked ? joinChunks(bytes) : bytes;
  const body = decode(content, headers.get('content-encoding'), maxBytes).toString();
  return { statusCode, headers, body };
}

/** Middleware may compress a response unasked, and a cache may replay a compressed response. */
function decode(content: Buffer, header: string | string[] | undefined, maxBytes: number): Buffer {
  if (!header || content.length === 0) return content;
  const codings = String(header).toLowerCase().split(',');
  return codings.reduceRight((bytes, coding) => {
    const decoder = DECODERS.get(coding.trim());
    if (!decoder) throw new Error(`The Content-Encoding "${coding}" cannot be read.`);
    return decoder(bytes, { maxOutputLength: Math.min(maxBytes, constants.MAX_LENGTH) });
  }, content);
}

function parseHeaders(head: string): ParsedResponse['headers'] {
  const headers: ParsedResponse['headers'] = new Map();
  for (const line of head.split(LINE_END).slice(1)) {
    const colon = line.indexOf(':');
    const name = line.slice(0, colon).toLowerCase();
    const value = line.slice(colon + 2);
    const earlier = headers.get(name);
    headers.set(name, earlier === undefined ? value : [earlier, value].flat());
  }
  return headers;
}

function joinChunks(bytes: Buffer): Buffer {
  const chunks: Buffer[] = [];
  for (let at = 0; ;) {
    const sizeEnd = bytes.indexOf(LINE_END, at);
    const size = parseInt(bytes.toString('latin1', at, sizeEnd), 16);
    if (!(size > 0)) return Buffer.concat(chunks);
    const start = sizeEnd + LINE_END.length;
    chunks.push(bytes.subarray(start, start + size));
    at = start + size + LINE_END.length;
  }
}
