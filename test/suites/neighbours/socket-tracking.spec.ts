// To shut down gracefully, these packages keep each request's socket in a table until it closes.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { ApolloServerPluginDrainHttpServer as drainPlugin } from '@apollo/server/plugin/drainHttpServer';
import { createTerminus } from '@godaddy/terminus';
import { Controller, Get, Req } from '@nestjs/common';
import { ApolloServerPluginDrainHttpServer as olderDrainPlugin } from 'apollo-server-5.5.2/plugin/drainHttpServer';
import { Action, ActionService } from 'nestjs-jsend';
import stoppable from 'stoppable';
import { adapters, call, codes, withApp } from '../../support/app.js';

const CALLS = 20;

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');

const TRACKERS = {
  stoppable: (server) => stoppable(server),
  '@godaddy/terminus': (server) => createTerminus(server, { healthChecks: { '/up': () => null } }),
  // Apollo 4.13 to 5.5.2 also keep a socket for which the server had no `connection` event.
  'Apollo 5.5.2': (httpServer) => olderDrainPlugin({ httpServer }),
  'the latest Apollo': (httpServer) => drainPlugin({ httpServer }),
};

describe.each(adapters)('on %s', (adapter) => {
  it.each(Object.keys(TRACKERS))("%s keeps no call's socket", (name) => {
    const sockets = [];

    @ActionService('Sockets')
    @Controller('sockets')
    class SocketsController {
      @Action() @Get() note(@Req() request) {
        sockets.push(new WeakRef(request.socket));
      }
      @Get('other') other() {}
    }

    const config = {
      controllers: [SocketsController],
      setup: (app) => TRACKERS[name](app.getHttpServer()),
    };
    return withApp(adapter, config, async ({ batch, http }) => {
      const items = await batch(Array(CALLS).fill(call('Sockets.note')));
      expect(codes(items)).toEqual(Array(CALLS).fill('success'));

      // An adapter may keep the last request that it worked on.
      await http.get('/sockets/other').expect(200);
      collectGarbage();
      expect(sockets.filter((socket) => socket.deref()).length).toBe(0);
    });
  });
});
