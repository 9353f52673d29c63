import type { INestApplication } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { SwaggerModule } from '@nestjs/swagger';
import { AppModule } from './app.module.js';
import { createOpenApi } from './openapi.js';
import { utf8Only } from './utf8-only.js';

export async function createApp(): Promise<INestApplication> {
  const app = await NestFactory.create(AppModule.register(), { logger: ['error', 'warn'] });
  app.use(utf8Only);
  SwaggerModule.setup('docs', app, createOpenApi(app));
  return app;
}
