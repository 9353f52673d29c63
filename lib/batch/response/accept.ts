export const LINES_TYPE = 'application/jsonl';

/** Whether an `Accept` header names JSON Lines, and does not prefer JSON. */
export function asksForLines(accept: string | undefined): boolean {
  if (!accept || !/jsonl/i.test(accept)) return false;
  const weight = weightOf(LINES_TYPE, accept);
  return weight > 0 && weight >= weightOf('application/json', accept);
}

function weightOf(type: string, accept: string): number {
  for (const range of accept.toLowerCase().split(',')) {
    const [name, ...parameters] = range.split(';').map((part) => part.trim());
    if (name === type) return Number(parameters.find((it) => it.startsWith('q='))?.slice(2) ?? 1);
  }
  return 0;
}
