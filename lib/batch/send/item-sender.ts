import type { BatchItem } from '../../envelope/wire.js';
import type { HttpResponse } from '../../nest/http-messages.js';
import type { BatchSettings } from '../../options/settings.js';
import { tell } from '../../response/hooks.js';
import type { EndedCall } from '../schedule/batch.js';
import { HeaderSender } from './header-sender.js';
import type { ItemWriter } from './item-writer.js';

/** Sends each call's final item, with the headers that it still has, and tells `onItem`. */
export class ItemSender {
  private readonly headers: HeaderSender | undefined;

  constructor(
    private readonly writer: ItemWriter,
    response: HttpResponse | undefined,
    private readonly settings: BatchSettings,
  ) {
    this.headers = response && new HeaderSender(response, writer);
  }

  send({ call, outcome: { item, headers }, durationMs }: EndedCall): void {
    if (headers) this.headers?.send(call, headers, item.hasFailed);
    this.writer.put(call.index, item.json);
    if (!this.settings.onItem) return;
    tell('batch.onItem', () => {
      const context = { call: call.input, request: call.request, durationMs };
      return this.settings.onItem?.(JSON.parse(item.json) as BatchItem, context);
    });
  }

  reportLateHeaders(): void {
    this.headers?.reportLateHeaders();
  }
}
