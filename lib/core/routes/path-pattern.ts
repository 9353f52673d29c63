// "*", and Nest's "*name" and "{*name}".
const WILDCARD = /^\{?\*\w*\}?$/;

/** The segments of the joined paths. */
export function segmentsOf(...paths: readonly string[]): string[] {
  return paths.flatMap((path) => path.split('/')).filter(Boolean);
}

/**
 * Whether `path` fits `pattern`. A wildcard at the end stands for the rest of the path, even none;
 * a wildcard elsewhere, or a `:parameter`, stands for one segment.
 */
export function matchesPattern(pattern: readonly string[], path: readonly string[]): boolean {
  const isOpen = WILDCARD.test(pattern.at(-1) ?? '');
  const fixed = isOpen ? pattern.slice(0, -1) : pattern;
  if (isOpen ? path.length < fixed.length : path.length !== fixed.length) return false;
  return fixed.every(
    (segment, index) =>
      segment === path[index] || segment.startsWith(':') || WILDCARD.test(segment),
  );
}
