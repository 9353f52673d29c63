import { All, Controller, Req } from '@nestjs/common';
import { Action, ActionService } from 'nestjs-jsend';
import { createJsendClient } from 'nestjs-jsend/client';
import { adapters, call, useApp } from '../support/app.js';
import { lossyFetch, recordingFetch, rejection } from '../support/client.js';

@ActionService('S')
class Service {
  @Action({ unchecked: true }) echo(args) {
    return args;
  }
}

@Controller()
class Routes {
  @All('echo') echo(@Req() { headers }) {
    return headers.pragma ?? null;
  }
}

const WAYS = Object.entries({
  get: (client, options) => client.get('/echo', options),
  post: (client, options) => client.post('/echo', {}, options),
  request: (client, options) => client.request('PUT', '/echo', options),
  action: (client, options) => client.actions.S.echo(1, options),
  batch: (client, options) => client.batch([call('S.echo', 1)], options),
});

describe.each(adapters)('the client and its fetch, on %s', (adapter) => {
  const app = useApp(adapter, { providers: [Service], controllers: [Routes] });
  const connect = (options) => createJsendClient({ baseUrl: app.url, ...options });

  it('gives init to the global fetch', async () => {
    expect(await connect().get('/echo', { init: { cache: 'no-store' } })).toBe('no-cache');
  });

  it.each(WAYS)(
    "passes init with each attempt of %s, below the client's own",
    async (_name, send) => {
      const recorder = recordingFetch();
      let lost = 1;
      const fetch = lossyFetch(() => lost-- > 0 && 'answer', recorder);
      const overruled = {
        method: 'DELETE',
        body: 'x',
        headers: { a: 'b' },
        signal: AbortSignal.abort(),
      };
      await send(connect({ fetch, retry: (_error, attempt) => attempt < 2 }), {
        init: { cache: 'no-store', ...overruled },
        headers: { 'idempotency-key': 'k' },
      });
      expect(recorder.sent).toHaveLength(2);
      for (const { cache, method, body, headers } of recorder.sent) {
        expect([cache, headers.has('a')]).toEqual(['no-store', false]);
        expect(method).not.toBe('DELETE');
        expect(body ?? '').not.toMatch(/^x|no-store/);
      }
    },
  );

  it('shares a request only between calls with an equal init', async () => {
    const fetch = recordingFetch();
    const { echo } = connect({ fetch }).actions.S;
    const [agent, other] = [{}, {}];
    const inits = [
      { cache: 'no-store' },
      undefined,
      { cache: 'no-store' },
      {},
      { agent },
      { agent: other },
      { agent },
    ];
    await Promise.all(inits.map((init, index) => echo(index, { init })));
    expect(fetch.sent.map(({ cache, calls }) => [cache, ...calls.map(({ args }) => args)])).toEqual(
      [
        ['no-store', 0, 2],
        [undefined, 1, 3],
        [undefined, 4, 6],
        [undefined, 5],
      ],
    );
  });

  // test/suites/next has the errors of a real Next.js.
  it.each(WAYS)(
    'lets an error with a digest pass through %s, with no retry',
    async (_name, send) => {
      const error = Object.assign(new Error('NEXT_REDIRECT'), { digest: 'NEXT_REDIRECT;/login' });
      const retry = jest.fn();
      const wrapper = (url, init) => fetch(url, init).then(() => Promise.reject(error));
      expect(await rejection(send(connect({ fetch: wrapper, retry })))).toBe(error);
      expect(retry).not.toHaveBeenCalled();
    },
  );
});
