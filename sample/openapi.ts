import type { INestApplication } from '@nestjs/common';
import { DocumentBuilder, type OpenAPIObject, SwaggerModule } from '@nestjs/swagger';
import { withJsend } from 'nestjs-jsend/swagger';
import metadata from './jsend-metadata.js';

/** No route declares a response: `nestjs-jsend infer` found each result and each failure. */
export function createOpenApi(app: INestApplication): OpenAPIObject {
  const config = new DocumentBuilder().setTitle('Blog').setVersion('1').addBearerAuth().build();
  return withJsend(SwaggerModule.createDocument(app, config), app, { metadata });
}
