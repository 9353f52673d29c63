import type { Call } from '../../call/call.js';
import type { Item } from '../../call/item.js';
import type { BatchItem } from '../../envelope/wire.js';
import type { HttpResponse } from '../../nest/http-messages.js';
import type { BatchSettings } from '../../options/settings.js';
import { tell } from '../../response/hooks.js';
import type { EndedCall } from '../schedule/batch.js';
import { HeaderSender } from './header-sender.js';
import type { ItemWriter } from './item-writer.js';

/** Sends each call's final item, with the headers that it still has, and tells `onItem`. */
export class ItemSender {
  private headers: HeaderSender | undefined = undefined;

  constructor(
    private readonly writer: ItemWriter,
    private readonly response: HttpResponse | undefined,
    private readonly settings: BatchSettings,
  ) {}

  send({ index, call, outcome: { item, keepsHeaders }, durationMs }: EndedCall): void {
    if (keepsHeaders) this.sendHeaders(call, item);
    this.writer.put(index, item.json);
    if (!this.settings.onItem) return;
    const context = { call: call.input, request: call.request, durationMs };
    tell('batch.onItem', () => this.settings.onItem?.(JSON.parse(item.json) as BatchItem, context));
  }

  reportLateHeaders(): void {
    this.headers?.reportLateHeaders();
  }

  private sendHeaders(call: Call, item: Item): void {
    if (!this.response || !(item.headers ?? call.responseHeaders)) return;
    this.headers ??= new HeaderSender(this.response, this.writer);
    this.headers.send(call, item);
  }
}
