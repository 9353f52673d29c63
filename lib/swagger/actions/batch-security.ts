import type { Document, Operation, SecurityRequirement } from '../openapi.types.js';
import type { PublishedAction } from './published-actions.js';

const ANONYMOUS: SecurityRequirement = {};

/**
 * The ways to authorise a batch: what the route itself needs, with what any one action needs.
 * Swagger UI and generated clients send only the credentials that an operation lists.
 */
export function batchSecurity(
  batch: Operation,
  actions: readonly PublishedAction[],
  document: Document,
): SecurityRequirement[] | undefined {
  const ofActions = actions.map(({ operation }) => operation.security);
  if (!batch.security && !document.security && !ofActions.some(Boolean)) {
    // Nothing is declared, but each call has guards of its own, which may want any of the schemes.
    const schemes = Object.keys(document.components?.securitySchemes ?? {});
    return schemes.length > 0 ? [ANONYMOUS, ...schemes.map((name) => ({ [name]: [] }))] : undefined;
  }
  const orAnonymous = (list?: SecurityRequirement[]): SecurityRequirement[] =>
    list?.length ? list : [ANONYMOUS];
  const combined = ofActions.flatMap((own) =>
    own
      ? orAnonymous(batch.security).flatMap((route) =>
          orAnonymous(own).map((it) => both(route, it)),
        )
      : orAnonymous(batch.security ?? document.security),
  );
  return [...new Map(combined.map((it) => [JSON.stringify(it), it])).values()];
}

function both(first: SecurityRequirement, second: SecurityRequirement): SecurityRequirement {
  const scopes = (scheme: string): string[] => [
    ...new Set([...(first[scheme] ?? []), ...(second[scheme] ?? [])]),
  ];
  return Object.fromEntries(
    Object.keys({ ...first, ...second }).map((scheme) => [scheme, scopes(scheme)]),
  );
}
