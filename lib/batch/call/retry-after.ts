// A named throttler adds its name.
const RETRY_AFTER = /^retry-after(-|$)/i;

export function isRetryAfter(name: string): boolean {
  return RETRY_AFTER.test(name);
}

/** The longest wait in seconds that these headers ask for, if any does. */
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
