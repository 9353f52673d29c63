// An app whose one action, as a service and as a route, runs the steps that a test gives it.
import { RequestContext } from '@mikro-orm/core';
import { MikroOrmModule } from '@mikro-orm/nestjs';
import { EntityManager, PostgreSqlDriver } from '@mikro-orm/postgresql';
import { Body, Controller, Injectable, Module, Post, Req } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { Action, ActionService, getActionCall, JsendModule, oncePerBatch } from 'nestjs-jsend';
import { Client } from 'pg';
import { call, useApp } from '../../../support/app.js';
import { requestOf } from '../../../support/batch.js';
import { entities, FIRST_ROWS, SCHEMA, User } from './entities.js';

/** The running test's `steps`, with its `middleware`, `guard`, `transaction` and `aroundCall`. */
let scene;

/** On Fastify, middleware has only the raw request. */
const userOf = (request) => request.user ?? request.raw?.user;

const play = (em, request, index) =>
  scene.steps[index]({ em, request, user: userOf(request) }) ?? null;

@ActionService('Service')
class StepsService {
  constructor(private readonly em: EntityManager) {}

  @Action({ args: { index: { type: 'Number' } } })
  step({ index }, @Req() request) {
    return play(this.em, request, index);
  }
}

@ActionService('Route')
@Controller('steps')
class StepsController {
  constructor(private readonly em: EntityManager) {}

  @Action()
  @Post()
  step(@Body('index') index, @Req() request) {
    return play(this.em, request, index);
  }
}

@Injectable()
class SceneGuard {
  constructor(private readonly em: EntityManager) {}

  async canActivate(context) {
    const isCall = getActionCall(context) !== undefined;
    await scene.guard?.({ em: this.em, request: requestOf(context), context, isCall });
    return true;
  }
}

@Injectable()
class SceneMiddleware {
  constructor(private readonly em: EntityManager) {}

  async use(request, _response, next) {
    await scene.middleware?.({ em: this.em, request, pass: scene.passes++ });
    next();
  }
}

// Imported last, so that its middleware runs inside MikroORM's.
@Module({})
class SceneModule {
  configure(consumer) {
    consumer.apply(SceneMiddleware).forRoutes('{*all}');
  }
}

export const loadUser = (em, populate = []) => em.findOne(User, 1, { populate });

/** Each gives the scene in which `load` puts the user on a call's request. */
export const loaders = {
  middleware: (load) => ({
    middleware: async ({ em, request }) => {
      request.user = await load(em);
    },
  }),
  'a guard': (load) => ({
    guard: async ({ em, request }) => {
      request.user ??= await load(em);
    },
  }),
  'oncePerBatch, for the batch route': (load) => ({
    guard: async ({ em, request, context }) => {
      request.user = await oncePerBatch(context, 'user', () => load(em));
    },
  }),
  'oncePerBatch, for the first call': (load) => ({
    guard: async ({ em, request, context, isCall }) => {
      if (!isCall) return;
      // The call has its entity manager before it has the user.
      await em.count(User);
      request.user = await oncePerBatch(context, 'user', () => load(em));
    },
  }),
  'an earlier call': (load) => ({
    first: [
      async ({ em, request }) => {
        request.user = await load(em);
      },
    ],
  }),
};

export const transactions = {
  'em.transactional': (em, run) => em.transactional(() => run()),
  'em.transactional with clear': (em, run) => em.transactional(() => run(), { clear: true }),
  'em.begin': (em, run) =>
    RequestContext.create(em, async () => {
      await em.begin();
      try {
        await run();
        await em.commit();
      } catch (error) {
        await em.rollback();
        throw error;
      }
    }),
};

export const kinds = {
  'service actions': { service: 'Service', middleware: 'batch', isSent: false },
  'route actions': { service: 'Route', middleware: 'batch', isSent: true },
  "service actions with middleware: 'call'": {
    service: 'Service',
    middleware: 'call',
    isSent: true,
  },
};

/** `run(steps, scene)` sends a batch of those steps, and gives their items. */
export function useScenes(adapter, { service, middleware }, { checks, aroundCall } = {}) {
  const jsend = JsendModule.forRootAsync({
    inject: [EntityManager],
    useFactory: (em) => ({
      batch: {
        middleware,
        transaction: (run) => scene.transaction(em, run),
        ...(checks && { inTransaction: () => em.isInTransaction() }),
        ...(aroundCall && { aroundCall: (run) => aroundCall(em, run) }),
      },
    }),
  });
  const queries = [];
  const config = {
    jsend: false,
    controllers: [StepsController],
    providers: [StepsService, { provide: APP_GUARD, useClass: SceneGuard }],
    // MikroORM's module may be made only when the one before it has been closed.
    get imports() {
      const orm = MikroOrmModule.forRoot({
        driver: PostgreSqlDriver,
        clientUrl: process.env.DATABASE_URL,
        entities,
        debug: ['query'],
        colors: false,
        logger: (line) => queries.push(line),
      });
      return [orm, jsend, SceneModule];
    },
  };
  const app = useApp(adapter, config);

  async function run(steps, { first = [], parallel, ...rest } = {}) {
    scene = { ...rest, steps: [...first, ...steps], passes: 0 };
    queries.length = 0;
    const requests = scene.steps.map((_step, index) =>
      call(`${service}.step`, service === 'Route' ? { body: { index } } : { index }),
    );
    const items = await app.batch({ requests, parallel, atomic: rest.transaction !== undefined });
    return items.slice(first.length);
  }
  return { run, queries, app };
}

/** A connection that the app does not know, which sees only what was committed. */
export function useDatabase() {
  const client = new Client(process.env.DATABASE_URL);
  beforeAll(async () => {
    await client.connect();
    await client.query(SCHEMA);
  });
  beforeEach(() => client.query(FIRST_ROWS));
  afterAll(() => client.end());

  const query = async (sql) => (await client.query(sql)).rows;
  return {
    query,
    ada: async () => (await query('select * from users where id = 1'))[0],
    column: async (name, table) =>
      (await query(`select ${name} from ${table} order by 1`)).map((row) => row[name]),
  };
}
