import 'reflect-metadata';
import { ForbiddenException, Module, UseGuards } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import * as Sentry from '@sentry/nestjs';
import { SentryModule } from '@sentry/nestjs/setup';
import { Jsend, JsendErrorException, JsendModule } from 'nestjs-jsend';
import { endpoints, throwing } from './endpoints.js';
import { gate } from './async.js';
import { sentryOptions } from './sentry.options.js';
import { spanOptions } from './span.options.js';

const cause = () => new RangeError('Pool is empty');
const query = (name) => Sentry.startSpan({ name }, () => true);
const second = gate();

@Module({
  imports: [SentryModule.forRoot(), JsendModule.forRoot({ ...sentryOptions, ...spanOptions })],
  ...endpoints({
    handler: { run: throwing(cause) },
    guard: { decorators: [UseGuards({ canActivate: throwing(cause) })], run() {} },
    thrownReply: { run: throwing(() => Jsend.error('Down', { cause: cause() })) },
    returnedReply: { run: () => Jsend.error('Down', { cause: cause() }) },
    exception: { run: throwing(() => new JsendErrorException('Down', { cause: cause() })) },
    noCause: { run: throwing(() => Jsend.error('Down')) },
    refused: { run: throwing(() => new ForbiddenException()) },
    first: { run: () => second.opened.then(() => query('query of first')) },
    second: {
      decorators: [UseGuards({ canActivate: () => query('guard of second') })],
      run: () => second.open(),
    },
  }),
})
class AppModule {}

const platform = process.argv[2];
const adapterName = `${platform[0].toUpperCase()}${platform.slice(1)}Adapter`;
const { [adapterName]: Adapter } = await import(`@nestjs/platform-${platform}`);
const app = await NestFactory.create(AppModule, new Adapter(), { logger: false });
await app.listen(0, '127.0.0.1');
console.log(await app.getUrl());
