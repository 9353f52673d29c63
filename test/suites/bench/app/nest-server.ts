// node nest-server.js <fastify|express> <with-module|without-module> <variant> <other DTO classes>
import 'reflect-metadata';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { JwtModule } from '@nestjs/jwt';
import { Users } from './auth';
import { createOtherResources } from './other-resources';

const adapters = {
  fastify: async () => new (await import('@nestjs/platform-fastify')).FastifyAdapter(),
  express: async () => new (await import('@nestjs/platform-express')).ExpressAdapter(),
};

async function start(adapter, file, variant, otherDtos) {
  const { wrap, imports, controllers, providers, setUp } = (await import(`./${file}.js`))[variant];
  @Module({
    imports: [
      ...imports,
      JwtModule.register({ secret: process.env.JWT_SECRET }),
      // Last, since Express tries routes in order and that search is not what is measured.
      createOtherResources(Number(otherDtos), wrap),
    ],
    controllers,
    providers: [...providers, Users],
  })
  class AppModule {}
  const app = await NestFactory.create(AppModule, await adapters[adapter](), {
    logger: ['error', 'warn'],
  });
  setUp?.(app);
  await app.listen(0, '127.0.0.1');
  console.log(await app.getUrl());
}

void start(...process.argv.slice(2));
