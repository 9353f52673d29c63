// Routes behind middleware that misbehaves as each call's `?fate` says, and a count of what they leave.
import { Body, Controller, Get, Param, Post, Req, UnauthorizedException } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { Action, ActionService, ActionSignal, SkipJsend } from 'nestjs-jsend';
import { LedgerService } from './ledger.js';

const counts = { hung: 0, late: 0, forbiddenStarts: 0, listenerWarnings: 0 };
process.on('warning', ({ name }) => {
  if (name === 'MaxListenersExceededWarning') counts.listenerWarnings++;
});

/** Counts the objects that passed the middleware and are not yet closed or garbage-collected. */
const left = { openResponses: 0, requests: 0, responses: 0, sockets: 0 };
const collector = new FinalizationRegistry((kind: string) => left[kind]--);
const tracked = new WeakSet();

function track(kind, object) {
  if (tracked.has(object)) return;
  tracked.add(object);
  left[kind]++;
  collector.register(object, kind);
}

const fates = {
  passes: (_response, next) => next(),
  waits: (_response, next) => setImmediate(next),
  refuses: (_response, next) => next(new UnauthorizedException()),
  throws() {
    throw new Error('Middleware fault');
  },
  answersTwice(response) {
    response.statusCode = 429;
    response.end('once');
    response.end();
  },
  hangs: () => counts.hung++,
  stallsInItsAnswer: (response) => response.write('half'),
  // The response closes when its call times out or its client leaves.
  passesLate(response, next) {
    response.once('close', () => {
      counts.late++;
      setImmediate(next);
    });
  },
};

const fateOf = ({ url }) => new URL(url, 'http://app').searchParams.get('fate') ?? 'passes';

export function misbehave(request, response, next) {
  track('requests', request);
  track('responses', response);
  track('sockets', request.socket);
  left.openResponses++;
  response.once('close', () => left.openResponses--);
  fates[fateOf(request)](response, next);
}

@ActionService('Routes')
@Controller('routes')
export class RoutesController {
  constructor(private readonly ledger: LedgerService) {}

  @Action() @Get(':tag') echo(@Param('tag') tag, @Req() request) {
    if (!['passes', 'waits'].includes(fateOf(request))) counts.forbiddenStarts++;
    return tag === request.headers['x-tag'] ? tag : 'the headers of another batch';
  }
  @Action() @Post() write(@Body() entry, @ActionSignal() signal) {
    return this.ledger.write(entry, signal);
  }
}

const listenersOn = (emitter) =>
  emitter.eventNames().reduce((sum, name) => sum + emitter.listenerCount(name), 0);

@Controller()
@SkipJsend()
export class LeftoversController {
  constructor(private readonly host: HttpAdapterHost) {}

  /** To be asked after `/state`, which collects the garbage. */
  @Get('leftovers') leftovers(@Req() { socket }) {
    const sockets = process.getActiveResourcesInfo().filter((type) => type === 'TCPSocketWrap');
    return {
      ...counts,
      ...left,
      otherConnections: sockets.length - 1,
      listeners: listenersOn(process) + listenersOn(this.host.httpAdapter.getHttpServer()),
      connectionListeners: listenersOn(socket),
    };
  }
}
