import { isObject } from '../../../core/support/values.js';
import type { Change } from '../changes.js';
import { type IdempotencyKeys, setIdempotencyKeys } from '../idempotency-key.js';
import { plainProperty } from '../injected-request.js';
import type { Holder } from '../objects.js';
import type { Journal } from './journal.js';
import { INHERITED, MessageProxy } from './message-proxy.js';

/** How a call's request differs from its batch's. */
export interface RequestOwner {
  readonly journal: Journal;
  readonly request: unknown;
  readonly response: unknown;
  readonly source: {
    readonly method: string;
    readonly idempotencyKeys: IdempotencyKeys | undefined;
    requestProperty(key: PropertyKey): unknown;
  };
}

const HEADERS = ['headers'];

/** One call's proxy of the batch's request. On Fastify, `raw` is a second proxy. */
export class RequestProxy extends MessageProxy {
  constructor(
    source: object,
    private readonly owner: RequestOwner,
    private readonly place: Change['path'] = [],
  ) {
    super(source, owner.journal, place);
  }

  protected initial(key: PropertyKey): unknown {
    switch (key) {
      case 'raw':
        return this.raw();
      case 'headers':
        return this.place.length > 0 ? (this.owner.request as Holder).headers : this.headers();
      case 'res':
        return this.inherited(key) ? this.response() : INHERITED;
      case 'method':
        return this.owner.source.method;
      default:
        return this.owner.source.requestProperty(key);
    }
  }

  private raw(): unknown {
    const raw = this.inherited('raw');
    const isRequest = this.place.length === 0 && isObject(raw) && 'headers' in raw;
    return isRequest ? new RequestProxy(raw, this.owner, ['raw']).proxy : INHERITED;
  }

  private response(): unknown {
    const { response } = this.owner;
    return this.place.length > 0 && isObject(response) ? (response.raw ?? response) : response;
  }

  private headers(): Holder {
    const headers = { ...(plainProperty(this.source, 'headers') as Holder) };
    setIdempotencyKeys(headers, this.owner.source.idempotencyKeys);
    this.journal.add({ path: HEADERS, value: headers });
    return headers;
  }
}
