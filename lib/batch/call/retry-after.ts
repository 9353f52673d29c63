// A named throttler of @nestjs/throttler appends its name, as in `Retry-After-short`.
const RETRY_AFTER = /^retry-after(-|$)/i;

export function isRetryAfter(name: string): boolean {
  return RETRY_AFTER.test(name);
}

/** Returns the longest wait in seconds that the `Retry-After` headers ask for, if any. */
export function retryAfterIn(headers: Iterable<readonly [string, unknown]>): number | undefined {
  const waits = [...headers]
    .filter(([name]) => isRetryAfter(name))
    .map(([, value]) => toSeconds(String(value)))
    .filter(Number.isFinite);
  return waits.length > 0 ? Math.max(0, ...waits) : undefined;
}

function toSeconds(value: string): number {
  const seconds = Number(value);
  return Math.ceil(Number.isNaN(seconds) ? (Date.parse(value) - Date.now()) / 1000 : seconds);
}
