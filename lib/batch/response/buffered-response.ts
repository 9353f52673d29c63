import {
  forgetBody,
  type HttpRequest,
  type HttpResponse,
  setJsonType,
} from '../../core/http/messages.js';
import { renderForRoute } from '../../core/route-target.js';
import type { AppSettings } from '../settings.js';
import type { BatchItem } from '../wire.js';
import { ItemList, type ItemWriter } from './item-writer.js';

/** The response of the batch route. */
export interface BatchResponse extends ItemWriter {
  /** Called once the last item has been put. */
  end(): void;
  readonly hasEnded: boolean;
  /** The items as the interceptors around the route are to see them. */
  list(): BatchItem[];
  /** Sets the status and the type, and gives the body. Only if the response has not begun. */
  body(): string;
}

/** The usual answer: one envelope, whose `data` is the list of items. */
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

  /** Each item was serialised when its call ended, so that only the frame around them is left. */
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
