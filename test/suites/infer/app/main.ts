import { NestFactory } from '@nestjs/core';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { watchContract } from 'nestjs-jsend/contract';
import { withJsend } from 'nestjs-jsend/swagger';
import { AppModule } from './app.module.js';
import metadata from './jsend-metadata.js';
import pluginMetadata from './metadata.js';

async function bootstrap() {
  // The suite asks for the warnings and the problems once it has sent its requests.
  const warnings: unknown[] = [];
  const logger = { log() {}, warn: (text: unknown) => warnings.push(text), error: console.error };
  const app = await NestFactory.create(AppModule, { logger });

  await SwaggerModule.loadPluginMetadata(pluginMetadata);
  const bare = SwaggerModule.createDocument(app, new DocumentBuilder().build());
  const bareSchemas = Object.keys(bare.components?.schemas ?? {});
  const document = withJsend(bare, app, { metadata });
  const contract = watchContract(app, document);
  process.on('message', () =>
    process.send?.({ document, bareSchemas, warnings, problems: contract.problems() }),
  );

  await app.listen(0, '127.0.0.1');
  console.log(await app.getUrl());
}
void bootstrap();
