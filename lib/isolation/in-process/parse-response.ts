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

/** Reads what Node wrote to a socket. Each head begins a piece, and is whole in it. */
export function parseResponse(pieces: readonly (string | Buffer)[]): ParsedResponse {
  const [first = '', ...rest] = pieces;
  const text = first.toString();
  const statusCode = parseInt(text.slice(STATUS_AT, STATUS_AT + 3));
  // An interim response, such as Early Hints, comes before the real one.
  if (statusCode < 200) return parseResponse(rest);
  const headEnd = text.indexOf(HEAD_END);
  const headers = parseHeaders(text.slice(0, headEnd));
  const start = text.slice(headEnd + HEAD_END.length);
  const isChunked = /chunked/i.test(String(headers.get('transfer-encoding')));
  if (rest.length === 0 && !isChunked) return { statusCode, headers, body: start };
  const bytes = Buffer.concat([start, ...rest].map((piece) => Buffer.from(piece)));
  return { statusCode, headers, body: (isChunked ? joinChunks(bytes) : bytes).toString() };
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
