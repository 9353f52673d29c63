import {
  Idempotent,
  NodeIdempotencyInterceptor,
  NodeIdempotencyModule,
} from '@node-idempotency/nestjs';
import { APP_INTERCEPTOR } from '@nestjs/core';
import OldAbortController from 'abort-controller';
import { Action, ActionService } from 'nestjs-jsend';
import { createJsendClient } from 'nestjs-jsend/client';
import nodeFetch from 'node-fetch-2';
import { FormData as UndiciFormData } from 'undici';
import { adapters, useApp } from '../../support/app.js';
import { lossyFetch, rejection } from '../../support/client.js';

let paid;
beforeEach(() => {
  paid = [];
});

function appWith(place) {
  const onAction = place === 'each action' ? Idempotent() : () => {};
  @ActionService('S')
  class Service {
    @Action({ unchecked: true }) @onAction pay({ to }) {
      paid.push(to);
      return to;
    }
  }
  const global = { provide: APP_INTERCEPTOR, useClass: NodeIdempotencyInterceptor };
  return {
    jsend: { batchRoute: { decorators: place === 'the batch route' ? [Idempotent()] : [] } },
    imports: [NodeIdempotencyModule.forRootAsync({ storage: { adapter: 'memory' } })],
    providers: place === 'everything' ? [Service, global] : [Service],
  };
}

describe.each(adapters)('the client against %s', (adapter) => {
  describe.each(['the batch route', 'each action', 'everything'])(
    'with @node-idempotency/nestjs on %s',
    (place) => {
      const app = useApp(adapter, appWith(place));

      it.each([
        ['request', {}],
        ['answer', {}],
        ['answer', { stream: true }],
        ['answer', { maxCalls: 2 }],
      ])('pays each call once after a lost %s, with %j', async (lost, options) => {
        const losses = [lost];
        const { S } = createJsendClient({
          baseUrl: app.url,
          fetch: lossyFetch(() => losses.shift()),
          retry: (error) => error.name === 'JsendTransportError',
          ...options,
        }).actions;
        const names = ['a', 'b', 'c'];
        const headers = { 'idempotency-key': crypto.randomUUID() };
        expect(await Promise.all(names.map((to) => S.pay({ to }, { headers })))).toEqual(names);
        expect(paid.toSorted()).toEqual(names);
      });
    },
  );

  describe("with other packages' classes", () => {
    const app = useApp(adapter, appWith());
    const connect = (options) => createJsendClient({ baseUrl: app.url, ...options });

    it('streams through node-fetch 2', async () => {
      const { S } = connect({ fetch: nodeFetch, stream: true }).actions;
      expect(await Promise.all([S.pay({ to: 'a' }), S.pay({ to: '€' })])).toEqual(['a', '€']);
    });

    it("gives an AbortError for abort-controller's signal, which React Native uses", async () => {
      const controller = new OldAbortController();
      const pending = connect().actions.S.pay({ to: 'a' }, { signal: controller.signal });
      controller.abort();
      expect(await rejection(pending)).toMatchObject({ name: 'AbortError' });
    });

    it("refuses undici's FormData", async () => {
      const form = new UndiciFormData();
      form.append('a', 'b');
      expect(await rejection(connect().post('/', form))).toMatchObject({ name: 'TypeError' });
    });
  });
});
