import {
  forgetBody,
  type HttpRequest,
  type HttpResponse,
  setJsonType,
} from '../../core/http/messages.js';
import { renderForRoute } from '../../core/responder.js';
import type { AppSettings } from '../settings.js';
import type { BatchItem } from '../wire.js';
import { ItemList, type ItemWriter } from './item-writer.js';

/** The response of the batch route. */
export interface BatchResponse extends ItemWriter {
  /** Call after the last `put`. */
  end(): void;
  readonly hasEnded: boolean;
  /** Returns the items for the batch route's interceptors to see. */
  list(): BatchItem[];
  /** Sets the status code and content type, and returns the body. Call only if not `hasBegun`. */
  body(): string;
}

/** The default response: one envelope whose `data` is the list of items. */
export class BufferedResponse extends ItemList implements BatchResponse {
  hasEnded = false;

  constructor(
    private readonly request: HttpRequest,
    private readonly response: HttpResponse,
    private readonly settings: AppSettings,
  ) {
    super(true);
  }

  end(): void {
    this.hasEnded = true;
  }

  /** Each item was serialised when its call ended, so only the outer envelope is built here. */
  body(): string {
    const { request, response, settings } = this;
    forgetBody(response);
    setJsonType(response);
    response.statusCode = 200;
    const frame = renderForRoute({ status: 'success' }, 200, settings, request);
    const otherKeys = JSON.stringify({ ...frame, status: undefined, data: undefined }).slice(1, -1);
    return `{"status":"success","data":[${this.items.join(',')}]${otherKeys && `,${otherKeys}`}}`;
  }
}
