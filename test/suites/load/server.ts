// An app whose actions and hooks misbehave: node --expose-gc server.js <adapter> <options as JSON>
import 'reflect-metadata';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  Body,
  Controller,
  Get,
  Inject,
  Injectable,
  Module,
  Param,
  Post,
  Scope,
  UseGuards,
} from '@nestjs/common';
import { NestFactory, REQUEST } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { NodeAdapter } from '@nestjs/platform-node';
import { IsString } from 'class-validator';
import {
  Action,
  ActionService,
  ActionSignal,
  defineResponses,
  Fail,
  getActionCall,
  JsendModule,
  SkipJsend,
} from 'nestjs-jsend';
import { CostlyService, CostsController } from './costly.js';
import { ledger, LedgerService } from './ledger.js';
import { LeftoversController, misbehave, RoutesController } from './routes.js';
import { TextsController, trackSockets } from './socket-tracking.js';
import { findUsersThroughPool, VisitsController } from './visits.js';

const [adapterName, options] = process.argv.slice(2);
const { batch, hasCheck, hasPool, tracksSockets } = JSON.parse(options);
const LATE_ACTIONS_MS = 750;
const counts = { unhandled: 0, logged: 0, aborted: 0, lateRejections: 0, hookFaults: 0 };
process.on('unhandledRejection', () => counts.unhandled++);

const R = defineResponses({ FOUND: { status: 'success', message: 'Found.' } });

@Fail()
class Refused extends Error {}

class TagDto {
  @IsString() tag: string;
}

@Controller()
class LoadController {
  @Get('reply/:tag') reply(@Param('tag') tag) {
    return R.FOUND.withData(tag);
  }
  @Get('fail/:tag') fail(@Param('tag') tag) {
    throw new Refused(tag);
  }
  @Get('error/:tag') async error(@Param('tag') tag) {
    throw new Error(tag);
  }
  @Get('unsendable') unsendable() {
    return 1n;
  }
  @Post('dto') dto(@Body() { tag }: TagDto) {
    return tag;
  }
  @Get('state') @SkipJsend() async state() {
    // Late actions end first. Two collections, since finalizers release more after the first.
    await sleep(LATE_ACTIONS_MS);
    globalThis.gc();
    await sleep(50);
    globalThis.gc();
    const timers = process.getActiveResourcesInfo().filter((type) => type === 'Timeout').length;
    const { heapUsed, external } = process.memoryUsage();
    const { whole, halves, lateWrites } = ledger;
    return { ...counts, timers, heap: heapUsed, external, whole, halves: halves.size, lateWrites };
  }
}

const ownTagOnly = {
  canActivate: async (context) =>
    getActionCall(context).args.tag === context.switchToHttp().getRequest().headers['x-tag'],
};

@ActionService('S')
class LoadService {
  @Action({ args: { tag: { type: 'String' } } }) echo({ tag }) {
    return tag;
  }
  @Action() @UseGuards(ownTagOnly) guarded({ tag }: TagDto) {
    return tag;
  }
  @Action() large() {
    return 'x'.repeat(300_000);
  }
  @Action() async wait(@ActionSignal() signal) {
    signal.addEventListener('abort', () => counts.aborted++);
    await sleep(60_000, undefined, { signal });
  }
  @Action() async rejectLate(@ActionSignal() signal) {
    await new Promise((resolve) => signal.addEventListener('abort', resolve));
    await sleep(10);
    counts.lateRejections++;
    throw new Error('Late');
  }
}

@ActionService('Scoped')
@Injectable({ scope: Scope.REQUEST })
class ScopedService {
  constructor(@Inject(REQUEST) private readonly request) {}
  @Action() tag() {
    return this.request.headers['x-tag'];
  }
}

let hookCalls = 0;
function sometimesThrow() {
  if (++hookCalls % 7 > 0) return undefined;
  counts.hookFaults++;
  throw new Error('Hook fault');
}

const jsend = JsendModule.forRoot({
  exposeErrors: true,
  validation: true,
  optional: ({ headers }) => sometimesThrow() ?? { tag: headers['x-tag'] },
  mapException: sometimesThrow,
  onError: async () => sometimesThrow(),
  batch: {
    ...batch,
    transaction: (run) => ledger.transaction(run),
    ...(hasCheck && { inTransaction: () => ledger.inTransaction() }),
  },
});

@Module({
  imports: [jsend],
  controllers: [
    LoadController,
    CostsController,
    RoutesController,
    LeftoversController,
    VisitsController,
    TextsController,
  ],
  providers: [LoadService, ScopedService, LedgerService, CostlyService],
})
class AppModule {
  configure(consumer) {
    consumer.apply(misbehave).forRoutes(RoutesController);
  }
}

async function start(name) {
  const Adapter = { express: ExpressAdapter, fastify: FastifyAdapter, node: NodeAdapter }[name];
  const logger = { log() {}, warn() {}, error: () => counts.logged++ };
  const app = await NestFactory.create(AppModule, new Adapter(), { logger });
  if (hasPool) await findUsersThroughPool(app);
  if (tracksSockets) trackSockets(app.getHttpServer());
  await app.listen(0, '127.0.0.1');
  console.log(await app.getUrl());
}

start(adapterName);
