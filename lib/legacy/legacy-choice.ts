import { askHook } from '../core/hooks.js';
import {
  type HttpRequest,
  type HttpResponse,
  rawRequest,
  rawResponse,
  setHeader,
} from '../core/http/messages.js';
import { reporterOf } from '../core/responder.js';
import type { JsendLegacyOptions } from './legacy-options.js';

const IS_LEGACY = Symbol.for('nestjs-jsend:is-legacy');

type Asked = { [IS_LEGACY]?: boolean };

/** Asks `legacy.when`, and says in `Vary` what the answer depends on. */
export class LegacyChoice {
  private readonly vary: readonly string[];
  private readonly varyHeader: string;

  constructor(private readonly options: JsendLegacyOptions) {
    this.vary = options.vary ?? [];
    this.varyHeader = this.vary.join(', ');
  }

  isLegacy(request: HttpRequest): boolean {
    if (!this.options.when || reporterOf(request)) return false;
    // On Fastify, a middleware's error comes with Node's own request.
    const asked = rawRequest(request) as Asked;
    return (asked[IS_LEGACY] ??= this.ask(request));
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
