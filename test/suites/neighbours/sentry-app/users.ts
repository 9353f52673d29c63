import 'reflect-metadata';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import * as Sentry from '@sentry/nestjs';
import { JsendModule } from 'nestjs-jsend';
import { whoami } from './whoami.js';

const [platform, middleware] = process.argv.slice(2);

@Module({
  imports: [JsendModule.forRoot({ batch: { middleware } })],
  ...whoami({
    set: (id) => Sentry.setUser({ id }),
    get: () => Sentry.getIsolationScope().getUser()?.id,
  }),
})
class AppModule {}

const adapterName = `${platform[0].toUpperCase()}${platform.slice(1)}Adapter`;
const { [adapterName]: Adapter } = await import(`@nestjs/platform-${platform}`);
const app = await NestFactory.create(AppModule, new Adapter(), { logger: false });
await app.listen(0, '127.0.0.1');
console.log(await app.getUrl());
