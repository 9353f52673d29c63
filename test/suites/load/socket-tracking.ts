// What listens on a server in order to shut it down gracefully, and a route with a large response.
import { ApolloServerPluginDrainHttpServer } from '@apollo/server/plugin/drainHttpServer';
import { Controller, Get } from '@nestjs/common';
import { Action, ActionService } from 'nestjs-jsend';

/** As `stoppable` and Apollo 4.13 to 5.5.2 do. Later Apollos skip a socket that never connected. */
function countRequestsOfEachSocket(server) {
  const requests = new Map();
  const add = (socket, count) => requests.set(socket, requests.get(socket) + count);
  server.on('connection', (socket) => {
    requests.set(socket, 0);
    socket.once('close', () => requests.delete(socket));
  });
  server.on('request', ({ socket }, response) => {
    add(socket, 1);
    response.once('finish', () => add(socket, -1));
  });
}

export function trackSockets(httpServer) {
  ApolloServerPluginDrainHttpServer({ httpServer });
  countRequestsOfEachSocket(httpServer);
}

@ActionService('Texts')
@Controller('texts')
export class TextsController {
  @Action() @Get() tenKilobytes() {
    return 'x'.repeat(10_000);
  }
}
