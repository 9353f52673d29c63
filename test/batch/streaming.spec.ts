import fastifyCompress from '@fastify/compress';
import { Res, Session } from '@nestjs/common';
import compression from 'compression';
import { Action, ActionService, ActionSignal, getActionCall, Jsend } from 'nestjs-jsend';
import { of, tap, timeout } from 'rxjs';
import { adapters, call, codes, success, useApp, withApp } from '../support/app.js';
import { gate, sleep, until } from '../support/async.js';
import { post, postStreamed } from '../support/batch.js';

const LINES = 'application/jsonl';
let pause;
let events;
beforeEach(() => {
  pause = gate();
  events = [];
});

@ActionService('S')
class Service {
  @Action({ unchecked: true }) echo(args) {
    events.push('echo');
    return args;
  }
  @Action() async slow(@ActionSignal() signal) {
    signal.addEventListener('abort', () => events.push('aborted'));
    events.push('slow');
    await pause.opened;
    return 'slow';
  }
  @Action() async soon() {
    await sleep(3);
  }
  @Action() fail() {
    return Jsend.fail('no', { optional: { index: 'mine' } });
  }
  @Action() large() {
    events.push('large');
    return 'x'.repeat(2_000_000);
  }
  @Action({ unchecked: true }) async header({ name, waits }, @Res({ passthrough: true }) response) {
    if (waits) await pause.opened;
    response.header(name, 'a=1');
  }
  @Action() async login(@Session() session) {
    await pause.opened;
    session.user = 'ada';
  }
}

const parse = (text) =>
  text
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));
const fetchLines = (url, body, headers) =>
  fetch(`${url}/batch`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', accept: LINES, ...headers },
    body: JSON.stringify(body),
  });
const quickAndSlow = { parallel: true, requests: [call('S.slow'), call('S.echo', 'quick')] };

describe.each(adapters)('a streamed batch on %s', (adapter) => {
  const using = (config, test) => withApp(adapter, { providers: [Service], ...config }, test);
  const batch = { transaction: (run) => run(), maxResponseBytes: 5000 };
  const app = useApp(adapter, {
    jsend: { batch },
    providers: [Service],
    setup: (nest) => {
      nest.enableCors();
      const addSession = (request) => {
        request.session = {};
      };
      if (adapter === 'fastify')
        nest
          .getHttpAdapter()
          .getInstance()
          .addHook('onRequest', async (request) => addSession(request));
      else
        nest.use((request, _response, next) => {
          addSession(request);
          return next();
        });
    },
  });

  it('sends each item as its call ends, under the headers of middleware', async () => {
    const { status, headers, next, rest } = await postStreamed(app.url, quickAndSlow, {
      origin: 'http://127.0.0.1',
    });
    expect([status, headers['content-type'], headers['access-control-allow-origin']]).toEqual([
      200,
      `${LINES}; charset=utf-8`,
      '*',
    ]);
    expect(await next()).toEqual(success('quick', { index: 1 }));
    pause.open();
    expect(await rest()).toEqual([success('slow', { index: 0 })]);
    expect(app.logs).toEqual([]);
  });

  it('keeps its own index, and has no line for no call', async () => {
    expect(await (await postStreamed(app.url, [call('S.fail')])).rest()).toMatchObject([
      { index: 0 },
    ]);
    const empty = await fetchLines(app.url, []);
    expect([empty.status, await empty.text()]).toEqual([200, '']);
  });

  it('is refused as a whole in JSON', async () => {
    const response = await fetchLines(app.url, {});
    expect([
      response.status,
      response.headers.get('content-type'),
      (await response.json()).status,
    ]).toEqual([400, 'application/json; charset=utf-8', 'fail']);
  });

  it.each([
    ['application/json, Application/JSONL', LINES],
    ['application/jsonl, application/json;q=0.9', LINES],
    ['application/jsonl;q=0.5, application/json', 'application/json'],
    ['application/jsonl;q=0', 'application/json'],
    ['*/*', 'application/json'],
  ])('answers Accept: %s with %s', async (accept, type) =>
    expect((await fetchLines(app.url, [], { accept })).headers.get('content-type')).toBe(
      `${type}; charset=utf-8`,
    ),
  );

  it('sends nothing of an atomic batch before its outcome', async () => {
    const { response } = post(
      app.url,
      { atomic: true, requests: [call('S.echo'), call('S.slow'), call('S.fail')] },
      { accept: LINES },
    );
    await until(() => events.includes('slow'));
    expect(await Promise.race([response, sleep(30)])).toBeUndefined();
    pause.open();
    expect(codes(parse((await (await response).toArray()).join('')))).toEqual([
      'call_rolled_back_error',
      'call_rolled_back_error',
      412,
    ]);
  });

  it('holds calls back for a slow reader, and has no size limit', async () => {
    const { rest } = await postStreamed(app.url, Array(30).fill(call('S.large')));
    let count;
    // Waits until no more calls start.
    do {
      count = events.length;
      await sleep(100);
    } while (count !== events.length);
    expect(count).toBeLessThan(15);
    expect(codes(await rest())).toEqual(Array(30).fill('success'));
  });

  it('sends the headers that are in time, and logs the others', async () => {
    const requests = [
      call('S.header', { name: 'x-early' }),
      call('S.header', { name: 'set-cookie', waits: true }),
    ];
    const { headers, rest } = await postStreamed(app.url, requests);
    pause.open();
    expect(codes(await rest())).toEqual(['success', 'success']);
    expect([headers['x-early'], headers['set-cookie']]).toEqual(['a=1', undefined]);
    expect(app.logs.map(({ parts }) => parts[0])).toEqual([
      expect.stringContaining('were not sent: set-cookie of S.header.'),
    ]);
  });

  it('logs a session that changes too late for its cookie', async () => {
    const { rest } = await postStreamed(app.url, [call('S.echo'), call('S.login')]);
    pause.open();
    await rest();
    expect(app.logs.map(({ parts }) => parts[0])).toEqual([
      expect.stringContaining('changed the session'),
    ]);
  });

  // Nest has one logger for the process, so tests with an app of their own come last.
  it.each([
    {},
    { strict: true },
    { failAsError: true, successCode: true },
    { alwaysOk: true, optional: () => ({ a: 1 }) },
    { global: false },
  ])('has the items of a buffered one in every mode, under %j', (options) =>
    using({ jsend: { ...options, batch } }, async ({ url, batch: buffered }) => {
      const requests = [
        call('S.echo', { text: 'a\nb' }, { id: 'a' }),
        call('S.soon'),
        call('S.echo', {}, { refs: { x: 'a.text' } }),
        call('S.nope'),
        call('S.soon'),
      ];
      for (const mode of [{}, { parallel: true }, { stopOnFailure: true }, { atomic: true }]) {
        const lines = await (await postStreamed(url, { ...mode, requests })).rest();
        const items = await buffered({ ...mode, requests });
        expect(lines.sort((a, b) => a.index - b.index)).toEqual(
          items.map((item, index) => ({ ...item, index })),
        );
      }
    }),
  );

  it.each([
    [[call('S.echo'), call('S.slow'), call('S.echo')]],
    [[...Array(30).fill(call('S.large')), call('S.echo')]],
  ])('ends when its reader leaves (%#)', (requests) => {
    const items = [];
    return using(
      { jsend: { batch: { onItem: (item) => items.push(item.code) } } },
      async ({ url, logs }) => {
        (await postStreamed(url, requests)).hangUp();
        await until(() => events.includes('aborted') || items.length === requests.length);
        pause.open();
        await until(() => items.length === requests.length);
        expect([items.at(-1), logs]).toEqual(['call_skipped_error', []]);
      },
    );
  });

  it.each(['by default', 'for every type'])(
    'gets through compression that is set %s',
    (setting) => {
      const isEager = setting === 'for every type';
      const setup = (nest) => {
        if (adapter === 'fastify')
          return nest.register(fastifyCompress, {
            threshold: 0,
            ...(isEager && { customTypes: /./ }),
          });
        nest.use(compression({ threshold: 0, ...(isEager && { filter: () => true }) }));
      };
      return using({ setup }, async ({ url }) => {
        const reader = (await fetchLines(url, quickAndSlow)).body.getReader();
        expect(parse(Buffer.from((await reader.read()).value).toString())).toEqual([
          success('quick', { index: 1 }),
        ]);
        pause.open();
        await reader.cancel();
        const buffered = await fetchLines(url, quickAndSlow, { accept: 'application/json' });
        expect(buffered.headers.get('content-encoding')).toMatch(/gzip|br/);
      });
    },
  );

  it('is shown to interceptors as a list, and replayed as lines', () => {
    let stored;
    const replaying = {
      intercept: (context, next) => {
        if (getActionCall(context)) return next.handle();
        return stored
          ? of(stored)
          : next.handle().pipe(
              tap((items) => {
                stored = items;
              }),
            );
      },
    };
    return using({ setup: (nest) => nest.useGlobalInterceptors(replaying) }, async ({ url }) => {
      const send = async () =>
        (await postStreamed(url, [call('S.echo', 1), call('S.soon')])).rest();
      const first = await send();
      await until(() => stored);
      expect([stored, await send(), events]).toEqual([
        [success(1), success(null)],
        first,
        ['echo'],
      ]);
    });
  });

  it('goes on when an interceptor gives up on it after its first line', () => {
    const impatient = {
      intercept: (context, next) =>
        getActionCall(context) ? next.handle() : next.handle().pipe(timeout(200)),
    };
    return using(
      { setup: (nest) => nest.useGlobalInterceptors(impatient) },
      async ({ url, logs }) => {
        const { rest } = await postStreamed(url, quickAndSlow);
        await until(() => logs.length > 0);
        pause.open();
        expect([codes(await rest()), logs[0].parts[0]]).toEqual([
          ['success', 'success'],
          'The batch route failed after its response had begun',
        ]);
      },
    );
  });
});

it('is sent in one piece, within the size limit, where there is no connection to stream to', () =>
  withApp(
    'fastify',
    { jsend: { batch: { maxResponseBytes: 5000 } }, providers: [Service] },
    async ({ app }) => {
      // Lambda adapters make their requests in this way.
      const payload = [call('S.echo', 1), call('S.soon'), call('S.large')];
      const { body, headers } = await app.inject({
        method: 'POST',
        url: '/batch',
        headers: { accept: LINES },
        payload,
      });
      expect(codes(parse(body))).toEqual(['success', 'success', 'response_too_large_error']);
      expect(Number(headers['content-length'])).toBe(body.length);
    },
  ));
