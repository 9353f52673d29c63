import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { compileFunction, constants } from 'node:vm';
import { Action, ActionService, Jsend } from 'nestjs-jsend';
import { adapters, call, useApp } from '../../support/app.js';
import { raise, ScriptController } from '../../support/script.controller.js';

const CLIENTS =
  'axios got ky ofetch superagent gaxios octokit undici sendgrid aws stripe openai'.split(' ');
const FETCHERS = ['fetch', 'node-fetch'];
const PATIENT = 20_000;

// Node's own import, since most of these are ESM only, which Jest cannot load.
const importNatively = compileFunction('return import(url)', ['url'], {
  importModuleDynamically: constants.USE_MAIN_CONTEXT_DEFAULT_LOADER,
});

const details = { message: 'upstream text', code: 'upstream_code', type: 'upstream_type' };
const behaviours = {
  refuses(_request, response) {
    response.writeHead(401, 'upstream reason', {
      'content-type': 'application/json',
      'www-authenticate': 'upstream',
    });
    response.end(JSON.stringify({ ...details, __type: 'Denied', error: details }));
  },
  'hangs up': (request) => request.socket.destroy(),
  'never answers': () => {},
};

let thrown, real;

@ActionService('S')
class Thrower {
  @Action() go() {
    throw thrown;
  }
}

async function errorOf(client, behaviour) {
  const server = createServer(behaviours[behaviour]).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const send = real.clients[client] ?? real.fetchers[client];
  const origin = `http://127.0.0.1:${server.address().port}`;
  try {
    await send(origin, behaviour === 'never answers' ? 30 : PATIENT);
  } catch (error) {
    return error;
  } finally {
    server.close().closeAllConnections();
  }
  throw new Error(`${client} did not throw`);
}

beforeAll(async () => {
  real = await importNatively(pathToFileURL(join(__dirname, 'outgoing-clients.mjs')).href);
}, 120_000);

describe.each(adapters)('on %s', (adapter) => {
  const app = useApp(adapter, {
    controllers: [ScriptController],
    providers: [Thrower],
    jsend: { exposeErrors: true },
    setup: (app) => app.use('/middleware', (_request, _response, next) => next(thrown)),
  });

  /** Gives the messages that a route, a middleware and a call sent. */
  async function expectNothingGivenAway(error) {
    thrown = error;
    const responses = [
      await raise(app, error).expect(500),
      await app.http.get('/middleware').expect(500),
      await raise(app, Jsend.error('Failed', { data: { error }, cause: error })).expect(500),
    ];
    const [item] = await app.batch([call('S.go')]);
    expect(item.statusCode).toBe(500);
    const sent = [item, ...responses.map(({ headers, text }) => [headers, text])];
    expect(JSON.stringify(sent)).not.toMatch(/secret|upstream/);
    expect(app.logs).toHaveLength(4);
    expect(JSON.stringify(app.logs)).not.toContain('secret');
    return [responses[0].body.message, responses[1].body.message, item.message];
  }

  const known = Array(3).fill('An outgoing request failed');

  it.each(CLIENTS)('%s gives nothing away of a 401', async (client) => {
    expect(await expectNothingGivenAway(await errorOf(client, 'refuses'))).toEqual(known);
  });

  it('gRPC gives nothing away of a refusal', async () => {
    expect(await expectNothingGivenAway(await real.refusedGrpcCall())).toEqual(known);
  });

  describe.each(['hangs up', 'never answers'])('when the other side %s', (behaviour) => {
    it.each([...CLIENTS, ...FETCHERS])('%s gives nothing away', async (client) => {
      await expectNothingGivenAway(await errorOf(client, behaviour));
    });
  });
});
