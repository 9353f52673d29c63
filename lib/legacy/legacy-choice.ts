import { askHook } from '../core/hooks.js';
import {
  type HttpRequest,
  type HttpResponse,
  rawRequest,
  rawResponse,
  setHeader,
} from '../core/http/messages.js';
import { reporterOf } from '../core/responder.js';
import { resultWriterOf } from '../core/routes/result-writer.js';
import type { RouteAddress } from '../core/routes/route-table.js';
import type { Routes } from '../core/routes/routes.js';
import type { JsendLegacyOptions } from './legacy-options.js';

const IS_LEGACY = Symbol.for('nestjs-jsend:is-legacy');

type Asked = { [IS_LEGACY]?: boolean };

/** Asks `legacy.when`, and says in `Vary` what the answer depends on. */
export class LegacyChoice {
  private readonly vary: readonly string[];
  private readonly varyHeader: string;
  private ownAddresses?: readonly string[];

  constructor(
    private readonly options: JsendLegacyOptions,
    private readonly routes: Routes,
  ) {
    this.vary = options.vary ?? [];
    this.varyHeader = this.vary.join(', ');
  }

  isLegacy(request: HttpRequest): boolean {
    if (!this.options.when || reporterOf(request)) return false;
    // On Fastify, a middleware's error comes with Node's own request.
    const asked = rawRequest(request) as Asked;
    return (asked[IS_LEGACY] ??= this.ask(request));
  }

  /** Whether a request is for a route that this package has added, which no old client knows. */
  isForOwnRoute(request: HttpRequest): boolean {
    if (request.method !== 'POST') return false;
    const own = (this.ownAddresses ??= this.routes
      .list()
      .filter(({ controller }) => resultWriterOf(controller))
      .flatMap(({ addresses }) => addresses.map(textOf)));
    return this.routes.addressesOf(request).some((address) => own.includes(textOf(address)));
  }

  addVary(response: HttpResponse): void {
    if (this.vary.length === 0 || rawResponse(response).headersSent) return;
    const earlier = response.getHeader('vary');
    if (earlier === this.varyHeader) return;
    if (earlier === undefined) return setHeader(response, 'vary', this.varyHeader);
    const listed = String(earlier)
      .toLowerCase()
      .split(',')
      .map((name) => name.trim());
    const missing = listed.includes('*')
      ? []
      : this.vary.filter((name) => !listed.includes(name.toLowerCase()));
    if (missing.length > 0) setHeader(response, 'vary', [earlier, missing].flat().join(', '));
  }

  /** An old client cannot read an envelope, so a hook that fails chooses the old shape. */
  private ask(request: HttpRequest): boolean {
    return askHook('legacy.when', () => this.options.when?.(request), Boolean) ?? true;
  }
}

/** Express ignores the case of a path. */
function textOf({ version, path }: RouteAddress): string {
  return [...version, ...path].join('/').toLowerCase();
}
