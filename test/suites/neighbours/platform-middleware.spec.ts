import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { connect } from 'node:http2';
import { request as httpsRequest } from 'node:https';
import { json } from 'node:stream/consumers';
import { Body, Controller, Ip, Module, Post, Req, UnauthorizedException } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { Action, ActionService, JsendModule } from 'nestjs-jsend';
import serverless from 'serverless-http';
import { call, success } from '../../support/app.js';

const saved = [];
const clientOf = (request, ip) => ({ ip, protocol: request.protocol, hostname: request.hostname });

@ActionService('Notes')
@Controller('notes')
class NotesController {
  @Action() @Post() add(@Body('text') text, @Req() request, @Ip() ip) {
    saved.push(text);
    return { ...clientOf(request, ip), seen: (request.raw ?? request).seen };
  }
}

@ActionService('Client')
class ClientService {
  @Action() describe(@Req() request, @Ip() ip) {
    return clientOf(request, ip);
  }
}

function signIn(request, _response, next) {
  if (request.headers.authorization !== 'Bearer ada') throw new UnauthorizedException();
  const { remoteAddress, encrypted = false } = request.socket;
  request.seen = { remoteAddress, encrypted };
  next();
}

@Module({
  imports: [JsendModule.forRoot({ batch: { middleware: 'call' } })],
  controllers: [NotesController],
  providers: [ClientService],
})
class AppModule {
  configure(consumer) {
    consumer.apply(signIn).forRoutes(NotesController);
  }
}

const create = (adapter, options) =>
  NestFactory.create(AppModule, adapter, { logger: false, ...options });
const JSON_TYPE = { 'content-type': 'application/json' };

// A shared key gives real TLS with no certificate to keep.
const psk = randomBytes(32);
const cipher = { ciphers: 'ECDHE-PSK-CHACHA20-POLY1305', maxVersion: 'TLSv1.2' };
const tlsServer = { ...cipher, pskCallback: () => psk };
const tlsClient = {
  ...cipher,
  pskCallback: () => ({ psk, identity: 'test' }),
  checkServerIdentity() {},
};

// Each of these starts an app, and gives `post`, which gives the body of the response.
async function overHttp2(https) {
  const app = await create(new FastifyAdapter({ http2: true, ...(https && { https }) }));
  await app.listen(0, '127.0.0.1');
  const { port } = app.getHttpServer().address();
  const session = connect(`${https ? 'https' : 'http'}://127.0.0.1:${port}`, https && tlsClient);
  return {
    post: (path, body, headers) =>
      json(
        session
          .request({ ':method': 'POST', ':path': path, ...JSON_TYPE, ...headers })
          .end(JSON.stringify(body)),
      ),
    close() {
      session.destroy();
      return app.close();
    },
  };
}

async function overHttps(adapter, options) {
  const app = await create(adapter, options);
  await app.listen(0, '127.0.0.1');
  const { port } = app.getHttpServer().address();
  async function post(path, body, headers) {
    const request = httpsRequest(`https://127.0.0.1:${port}${path}`, {
      ...tlsClient,
      method: 'POST',
      agent: false,
      headers: { ...JSON_TYPE, ...headers },
    });
    const [response] = await once(request.end(JSON.stringify(body)), 'response');
    return json(response);
  }
  return { post, close: () => app.close() };
}

async function behindServerless(adapter) {
  const app = await (await create(adapter)).init();
  const instance = app.getHttpAdapter().getInstance();
  await instance.ready?.();
  const handler = serverless(instance);
  async function post(path, body, headers) {
    const event = {
      httpMethod: 'POST',
      path,
      body: JSON.stringify(body),
      // Fastify is not told `sourceIp`, so it reads the gateway's header.
      headers: {
        host: 'api.example.com',
        'x-forwarded-for': '192.0.2.7',
        ...JSON_TYPE,
        ...headers,
      },
      requestContext: { identity: { sourceIp: '192.0.2.7' } },
    };
    return JSON.parse((await handler(event, {})).body);
  }
  return { post, close: () => app.close() };
}

const local = (protocol) => ({ ip: '127.0.0.1', protocol, hostname: '127.0.0.1' });
const remote = { ip: '192.0.2.7', hostname: 'api.example.com' };

describe.each([
  ['over HTTP/2', () => overHttp2(), local('http')],
  ['over HTTP/2 with TLS', () => overHttp2(tlsServer), local('https')],
  [
    'over HTTPS on Express',
    () => overHttps(new ExpressAdapter(), { httpsOptions: tlsServer }),
    local('https'),
  ],
  [
    'over HTTPS on Fastify',
    () => overHttps(new FastifyAdapter({ https: tlsServer })),
    local('https'),
  ],
  [
    'behind serverless-http on Express',
    () => behindServerless(new ExpressAdapter()),
    { ...remote, protocol: 'https' },
  ],
  [
    'behind serverless-http on Fastify',
    () => behindServerless(new FastifyAdapter({ trustProxy: true })),
    remote,
  ],
])('a route that middleware protects, %s', (_title, start, client) => {
  let server;
  beforeAll(async () => {
    server = await start();
  });
  beforeEach(() => {
    saved.splice(0);
  });
  afterAll(() => server.close());
  const add = (text) => call('Notes.add', { body: { text } });

  it('refuses a call without the token, as it does a request', async () => {
    const answer = await server.post('/notes', { text: 'asked' });
    expect(answer).toMatchObject({ status: 'fail', code: 401 });
    expect(await server.post('/batch', [add('called')])).toEqual(
      success([{ ...answer, statusCode: 401 }]),
    );
    expect(saved).toEqual([]);
  });

  it("gives a call with the token the client's address, protocol and host", async () => {
    const headers = { authorization: 'Bearer ada' };
    const answer = await server.post('/notes', { text: 'asked' }, headers);
    expect(answer).toMatchObject(success(client));
    const { ip, protocol, hostname } = answer.data;
    expect(await server.post('/batch', [add('é'), call('Client.describe')], headers)).toEqual(
      success([answer, success({ ip, protocol, hostname })]),
    );
    expect(saved).toEqual(['asked', 'é']);
  });
});
