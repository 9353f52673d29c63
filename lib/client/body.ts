/** Forms and binary data go as they are, and any other body as JSON. */
export function encodeBody(body: unknown): RequestInit['body'] {
  const isRaw =
    ArrayBuffer.isView(body) ||
    [FormData, URLSearchParams, Blob, ArrayBuffer].some((type) => body instanceof type);
  return isRaw ? (body as RequestInit['body']) : JSON.stringify(checkJson(body));
}

/** Whether the content type is `application/json`, or one that ends in `+json`. */
export function isJson(headers: Headers): boolean {
  return /[/+]json\s*(;|$)/i.test(headers.get('content-type') ?? '');
}

/**
 * Refuses a value whose content JSON would lose. A stream could not be sent again by a retry, and
 * `fetch` may send another package's `FormData` as the text "[object FormData]".
 */
export function checkJson(value: unknown): unknown {
  const isNodeStream = typeof (value as { pipe?: unknown } | undefined)?.pipe === 'function';
  const kind = isNodeStream ? 'stream' : Object.prototype.toString.call(value).slice(8, -1);
  if (isNodeStream || (kind !== 'Object' && kind !== 'Array' && JSON.stringify(value) === '{}')) {
    throw new TypeError(
      `This ${kind} cannot be sent. Use plain data or, as a body, the global Blob or FormData.`,
    );
  }
  return value;
}
