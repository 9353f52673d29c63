import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { Controller, Get, Post, Req, Res } from '@nestjs/common';
import { Action, ActionService } from 'nestjs-jsend';
import {
  adapters,
  call,
  codes,
  onNest12,
  startApp,
  success,
  useApp,
  withApp,
} from '../../support/app.js';
import { gate, until } from '../../support/async.js';
import { post } from '../../support/batch.js';

const ABOUT_THE_ROUTE = {
  link: '</r/list?page=2>; rel="next"',
  'cdn-cache-control': 'max-age=60',
  'surrogate-key': 'list',
  'content-digest': 'sha-256=:AAAA:',
  'repr-digest': 'sha-256=:AAAA:',
};

let events, held, release;
beforeEach(() => {
  events = [];
  held = gate();
  release = gate();
});

@ActionService('R')
@Controller('r')
class Routes {
  @Action() @Post('run') run() {
    return 'ran';
  }
  @Action() @Get('hold') async hold(@Req() request, @Res({ passthrough: true }) response) {
    const raw = request.raw ?? request;
    raw.on('close', () => events.push('request closed'));
    raw.socket.on('close', () => events.push('socket closed'));
    (response.raw ?? response).on('close', () => events.push('response closed'));
    (response.raw ?? response).on('finish', () => events.push('finished'));
    // Only Fastify 5 and Node 24 have `request.signal`.
    request.signal?.addEventListener('abort', () => events.push('signal'));
    held.open();
    await release.opened;
    events.push('returned');
  }
  @Action() @Get('list') list(@Res({ passthrough: true }) response) {
    for (const header of Object.entries(ABOUT_THE_ROUTE)) response.header(...header);
    response.header('x-own', 'yes');
  }
  onModuleDestroy() {
    release.open();
  }
}

describe.each(adapters)("the connection of a call's request on %s", (adapter) => {
  const app = useApp(adapter, { controllers: [Routes] });

  it('opens before its request, and closes', async () => {
    const server = app.app.getHttpServer();
    const open = new Set();
    const known = [];
    const onConnection = (socket) => open.add(socket.once('close', () => open.delete(socket)));
    const onRequest = ({ url, socket }) => known.push([url, open.has(socket)]);
    server.on('connection', onConnection).prependListener('request', onRequest);

    (await post(app.url, [call('R.run')]).response).resume();
    await until(() => open.size === 0);
    server.off('connection', onConnection).off('request', onRequest);

    expect(known).toEqual([
      ['/batch', true],
      ['/r/run', true],
    ]);
  });

  it("closes when the client hangs up, as a plain request's does", async () => {
    async function eventsAfter(hangUp) {
      await held.opened;
      hangUp();
      await until(() => events.includes('socket closed') && events.includes('request closed'));
      release.open();
      await until(() => events.includes('returned'));
      await app.http.post('/r/run');
      held = gate();
      release = gate();
      return events.splice(0).sort();
    }
    const client = new AbortController();
    fetch(`${app.url}/r/hold`, { signal: client.signal }).catch(() => undefined);
    const ofRequest = await eventsAfter(() => client.abort());

    const ofCall = await eventsAfter(post(app.url, [call('R.hold')]).hangUp);

    expect(ofCall).toEqual(ofRequest);
    expect(app.logs).toEqual([]);
  });

  it("keeps the headers about the route's URL and body off the batch's response", async () => {
    const { headers } = await app.http.post('/batch').send([call('R.list')]);
    expect(Object.keys(ABOUT_THE_ROUTE).filter((name) => name in headers)).toEqual([]);
    expect(headers['x-own']).toBe('yes');
  });

  onNest12('is let in while the app closes, under return503OnClosing', async () => {
    const options = { return503OnClosing: true };
    const closing = await startApp(adapter, { controllers: [Routes], options });
    const items = closing.batch([call('R.hold'), call('R.run')]);
    await held.opened;
    const closed = closing.close();
    expect(await items).toEqual([success(null), success('ran')]);
    await closed;
  });

  describe('where middleware sends a compressed body', () => {
    const itemsOf = (coding, bytes) => {
      const headers = { 'content-type': 'application/json', 'content-encoding': coding };
      const replay = (request, response, next) =>
        request.url === '/r/run' ? response.writeHead(200, headers).end(bytes) : next();
      const config = {
        controllers: [Routes],
        jsend: { batch: { maxResponseBytes: 10_000 } },
        setup: (nest) => {
          nest.use(replay);
        },
      };
      return withApp(adapter, config, ({ batch }) => batch([call('R.run')]));
    };

    it.each([
      ['gzip', gzipSync],
      ['deflate', deflateSync],
      ['br', brotliCompressSync],
      ['gzip, br', (text) => brotliCompressSync(gzipSync(text))],
    ])('reads %s', async (coding, compress) =>
      expect(await itemsOf(coding, compress('["é"]'))).toEqual([success(['é'])]),
    );

    it.each([
      ['too large', 'gzip', gzipSync(Buffer.alloc(1_000_000)), 'response_too_large_error'],
      ['broken', 'gzip', Buffer.from('text'), 'service_call_error'],
      ['of an unknown coding', 'compress', Buffer.from('text'), 'service_call_error'],
    ])('is an error if that is %s', async (_name, coding, bytes, code) =>
      expect(codes(await itemsOf(coding, bytes))).toEqual([code]),
    );
  });
});
