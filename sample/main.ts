import { NestFactory } from '@nestjs/core';
import { SwaggerModule } from '@nestjs/swagger';
import { AppModule } from './app.module.js';
import { curlExamples } from './curl-examples.js';
import { createOpenApi } from './openapi.js';

async function bootstrap(): Promise<void> {
  const app = await NestFactory.create(AppModule, { logger: ['error', 'warn'] });
  SwaggerModule.setup('docs', app, createOpenApi(app));
  await app.listen(process.env.PORT ?? 3000, '127.0.0.1');
  console.log(curlExamples(await app.getUrl()));
}

void bootstrap();
