import { once } from 'node:events';
import { ApolloDriver } from '@nestjs/apollo';
import { Controller, Get, NotFoundException } from '@nestjs/common';
import { GraphQLModule, Query, Resolver } from '@nestjs/graphql';
import { MessagePattern, RpcException } from '@nestjs/microservices';
import { WsAdapter } from '@nestjs/platform-ws';
import { SubscribeMessage, WebSocketGateway, WsException } from '@nestjs/websockets';
import { Fail } from 'nestjs-jsend';
import { lastValueFrom } from 'rxjs';
import { WebSocket } from 'ws';
import { success, withApp } from '../support/app.js';
import { clientOf, tcpOnLoopback } from '../support/microservice.js';

@Fail()
class Refused extends Error {}

const act = (what, TransportException) => {
  if (what === 'own') throw new TransportException('own');
  if (what === 'fail') throw new Refused('refused');
  if (what === 'error') throw new Error('boom');
  return 'value';
};
const CASES = ['value', 'own', 'fail', 'error'];

@Resolver()
class ActResolver {
  @Query('act') act(_root, { what }) {
    return act(what, NotFoundException);
  }
}

@WebSocketGateway({ path: '/ws' })
class ActGateway {
  @SubscribeMessage('act') act(_client, what) {
    return { event: 'acted', data: act(what, WsException) };
  }
  @SubscribeMessage('end') end() {
    return { event: 'end' };
  }
}

@Controller()
class HybridController {
  @MessagePattern('act') act(what) {
    return act(what, RpcException);
  }
  @Get('http') http() {
    return 'value';
  }
}

async function askGateway(url, what) {
  const socket = new WebSocket(`${url.replace('http', 'ws')}/ws`);
  const messages = [];
  socket.on('message', (message) => messages.push(JSON.parse(message)));
  await once(socket, 'open');
  socket.send(JSON.stringify({ event: 'act', data: what }));
  // Some versions of Nest send nothing for an exception. After two round trips, no reply is pending.
  for (const count of [1, 2]) {
    socket.send(JSON.stringify({ event: 'end' }));
    while (messages.filter(({ event }) => event === 'end').length < count)
      await once(socket, 'message');
  }
  socket.close();
  return messages.filter(({ event }) => event !== 'end');
}

// Nest 10 logs a stack as text, and any interceptor at all shows in its frames.
const withoutFrames = ({ text }) => text.replace(/\n +at .*/g, '');

function observe(jsend) {
  let microservice;
  const config = {
    jsend,
    imports: [
      GraphQLModule.forRoot({
        driver: ApolloDriver,
        typeDefs: 'type Query { act(what: String): String }',
        playground: false,
        includeStacktraceInErrorResponses: false,
      }),
    ],
    controllers: [HybridController],
    providers: [ActResolver, ActGateway],
    async setup(app) {
      app.useWebSocketAdapter(new WsAdapter(app));
      microservice = app.connectMicroservice(tcpOnLoopback(), { inheritAppConfig: true });
      await app.startAllMicroservices();
    },
  };
  return withApp('express', config, async ({ http, url, logs }) => {
    const client = clientOf(microservice);
    const seen = { graphql: [], tcp: [], ws: [] };
    for (const what of CASES) {
      seen.graphql.push(
        (await http.post('/graphql').send({ query: `{ act(what: "${what}") }` })).body,
      );
      seen.tcp.push(await lastValueFrom(client.send('act', what)).catch((error) => ({ error })));
      seen.ws.push(await askGateway(url, what));
    }
    await client.close();
    return { ...seen, logs: logs.map(withoutFrames), http: (await http.get('/http')).text };
  });
}

it('leaves GraphQL, a gateway and a TCP microservice as they are, beside HTTP', async () => {
  const without = await observe(false);
  expect(without.graphql[0]).toEqual({ data: { act: 'value' } });
  expect(without.graphql[3].errors[0].message).toBe('boom');
  expect(without.tcp.slice(0, 2)).toEqual([
    'value',
    { error: { status: 'error', message: 'own' } },
  ]);
  expect(without.ws[0]).toEqual([{ event: 'acted', data: 'value' }]);

  const onError = jest.fn();
  expect(await observe({ onError, exclude: ['health'] })).toEqual({
    ...without,
    http: JSON.stringify(success('value')),
  });
  expect(onError).not.toHaveBeenCalled();
});
