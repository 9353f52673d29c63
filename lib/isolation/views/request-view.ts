import { isObject } from '../../support/values.js';
import type { Change, Holder } from '../changes.js';
import { IDEMPOTENCY_KEY } from '../../batch/schedule/idempotency-keys.js';
import type { Journal } from './journal.js';
import { plainProperty } from '../injected-request.js';
import { INHERITED, View } from './view.js';

/** How a call's request differs from its batch's. */
export interface RequestOwner {
  readonly journal: Journal;
  readonly request: unknown;
  readonly response: unknown;
  /** Stands in for the batch's `Idempotency-Key`. */
  idempotencyKey(ofBatch: string): string | undefined;
  /** The call's own `method`, `url` and the like, or `INHERITED`. */
  requestProperty(key: PropertyKey): unknown;
}

const HEADERS = ['headers'];

/** One call's view of the batch's request. On Fastify, its `raw` is a second one. */
export class RequestView extends View {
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
      default:
        return this.owner.requestProperty(key);
    }
  }

  private raw(): unknown {
    const raw = this.inherited('raw');
    const isRequest = this.place.length === 0 && isObject(raw) && 'headers' in raw;
    return isRequest ? new RequestView(raw, this.owner, ['raw']).proxy : INHERITED;
  }

  private response(): unknown {
    const { response } = this.owner;
    return this.place.length > 0 && isObject(response) ? (response.raw ?? response) : response;
  }

  private headers(): Holder {
    const headers = { ...(plainProperty(this.source, 'headers') as Holder) };
    const ofBatch = headers[IDEMPOTENCY_KEY];
    if (typeof ofBatch === 'string' && ofBatch !== '') {
      const own = this.owner.idempotencyKey(ofBatch);
      if (own === undefined) delete headers[IDEMPOTENCY_KEY];
      else headers[IDEMPOTENCY_KEY] = own;
    }
    this.journal.add({ path: HEADERS, value: headers });
    return headers;
  }
}
