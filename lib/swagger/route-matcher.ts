import { RequestMethod } from '@nestjs/common';
import { requestMethodOf } from '../core/nest/metadata.js';
import { segmentsOf } from '../core/routes/path-pattern.js';
import type { Route, RouteAddress } from '../core/routes/route-table.js';
import type { Routes } from '../core/routes/routes.js';

export interface RouteMatch {
  readonly route: Route;
  readonly address: RouteAddress;
}

/** Finds the route behind an operation by method and path, since operation ids can be anything. */
export class RouteMatcher {
  private readonly withPrefix = new Map<string, RouteMatch[]>();
  // For `ignoreGlobalPrefix`, and for routes that the prefix excludes.
  private readonly withoutPrefix = new Map<string, RouteMatch[]>();

  constructor(routes: Routes) {
    const prefix = routes.globalPrefix();
    for (const route of routes.list()) {
      for (const address of route.addresses) {
        const segments = [...address.version, ...address.path];
        append(this.withPrefix, routeShape([...prefix, ...segments]), { route, address });
        append(this.withoutPrefix, routeShape(segments), { route, address });
      }
    }
  }

  find(method: string, path: string, operationId = ''): RouteMatch | undefined {
    // Swagger 8 leaves a wildcard as it is.
    const shape = segmentsOf(path.replace(/\{[^}]*\}|\*\w*/g, '{}')).join('/');
    for (const table of [this.withPrefix, this.withoutPrefix]) {
      const matches = (table.get(shape) ?? []).filter(({ route }) => handlesMethod(route, method));
      // Routes that differ only by header version or host share a path. By default Swagger keeps
      // the last, so the last wins unless the operation id names another.
      const best = matches
        .toSorted((a, b) => likeness(a.route, operationId) - likeness(b.route, operationId))
        .at(-1);
      if (best) return best;
    }
    return undefined;
  }
}

function append(table: Map<string, RouteMatch[]>, shape: string, match: RouteMatch): void {
  table.set(shape, [...(table.get(shape) ?? []), match]);
}

function handlesMethod({ handler }: Route, method: string): boolean {
  const own = requestMethodOf(handler) as RequestMethod;
  return own === RequestMethod.ALL || RequestMethod[own] === method.toUpperCase();
}

function likeness({ controller, methodName }: Route, operationId: string): number {
  const words = operationId.split(/[^\w$]|_/);
  return Number(words.includes(controller.name)) + Number(words.includes(methodName));
}

/** The path as Swagger writes it, with `{}` for each parameter and wildcard. */
function routeShape(segments: readonly string[]): string {
  const path = segments
    .join('/')
    .replace(/[{}]/g, '')
    .replace(/::|\\:|\[:\]/g, '\0')
    .replace(/:\w+(\([^)]*\))?[?*+]?|\(\.\*\)|\*\w*/g, '{}')
    .replaceAll('\0', ':');
  return segmentsOf(path).join('/');
}
