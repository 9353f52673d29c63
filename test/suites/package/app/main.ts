// A user's app. It is compiled and run against the installed package, and checks its own answers.
import 'reflect-metadata';
import * as assert from 'node:assert/strict';
import {
  type CanActivate,
  Controller,
  type ExecutionContext,
  Get,
  Injectable,
  Module,
  Param,
  UseGuards,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import {
  Action,
  ActionService,
  defineResponses,
  Fail,
  type Infer,
  Jsend,
  JsendModule,
} from 'nestjs-jsend';
import { createJsendClient } from 'nestjs-jsend/client';
import { databaseFails } from 'nestjs-jsend/database';
import { jsendMatchers } from 'nestjs-jsend/testing';
import { checkExtras, extraProviders } from './extras.js';

@Fail({ code: 'LOCKED' })
class Locked extends Error {}

@Controller()
class AppController {
  @Get('double/:n') double(@Param('n') n: number) {
    return n + n;
  }
  @Get('fail') fail() {
    throw new Locked('Locked');
  }
  @Get('duplicate') duplicate() {
    // This checks the entry point. test/suites/databases has the real errors.
    const fields = { code: '23505', severity: 'ERROR', routine: '_bt_check_unique' };
    throw Object.assign(new Error('duplicate'), fields, { detail: 'Key (email)=(a) exists.' });
  }
  @Get('error') error() {
    throw new Error('Boom');
  }
}

@Injectable()
class TokenGuard implements CanActivate {
  canActivate(context: ExecutionContext) {
    return context.switchToHttp().getRequest().headers['x-token'] === 'yes';
  }
}

const pair = { a: { type: 'Number' }, b: { type: 'Number' } } as const;

@ActionService('Math')
class MathService {
  @Action({ args: pair }) add({ a, b }: Infer<typeof pair>) {
    return a + b;
  }
  @Action() @UseGuards(TokenGuard) secret() {
    return 42;
  }
}

@Module({
  imports: [
    JsendModule.forRoot({ validation: true, exposeErrors: true, mapException: databaseFails() }),
  ],
  controllers: [AppController],
  providers: [{ provide: 'MATH', useClass: MathService }, ...extraProviders],
})
class AppModule {}

// Nest's own template emits declarations, which needs a reachable name for each of these types.
export const R = defineResponses({ A: { B: { status: 'success' } } });
export const replies = [R.A.B, Jsend.from({ status: 'fail' }), Jsend.fromStatus(200)] as const;
export const { actions } = createJsendClient<{ Math: MathService }>({ baseUrl: '' });
export const { add } = actions.Math;

async function check(adapter: ExpressAdapter | FastifyAdapter) {
  const app = await NestFactory.create(AppModule, adapter, {
    logger: false,
    abortOnError: false,
    forceCloseConnections: true,
  });
  await app.listen(0, '127.0.0.1');
  const baseUrl = await app.getUrl();
  const client = createJsendClient<{ Math: MathService }>({ baseUrl });

  assert.deepEqual(await (await fetch(`${baseUrl}/double/2`)).json(), {
    status: 'success',
    data: 4,
  });
  await assert.rejects(client.get('/fail'), {
    name: 'JsendFailError',
    statusCode: 412,
    code: 'LOCKED',
  });
  await assert.rejects(client.get('/duplicate'), {
    statusCode: 409,
    code: 'duplicate_value_error',
    data: { email: ['is already taken'] },
  });
  await assert.rejects(client.get('/error'), {
    name: 'JsendServerError',
    statusCode: 500,
    message: 'Boom',
  });
  await assert.rejects(client.post('/batch', ['x'.repeat(1_050_000)]), {
    name: 'JsendFailError',
    statusCode: 413,
  });

  const sum = client.actions.Math.add({ a: 1, b: 2 });
  const secret = client.actions.Math.secret();
  await assert.rejects(secret, { statusCode: 403 });
  assert.equal(await sum, 3);
  const trusted = createJsendClient<{ Math: MathService }>({
    baseUrl,
    headers: { 'x-token': 'yes' },
  });
  assert.equal(await trusted.actions.Math.secret(), 42);

  assert.equal(typeof jsendMatchers.toBeJsendSuccess, 'function');
  await checkExtras(app, client);
  await app.close();
}

check(new ExpressAdapter())
  .then(() => check(new FastifyAdapter()))
  .then(() => console.log('checked'));
