import { ApiProperty, DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { IsString } from 'class-validator';
import { withJsend } from 'nestjs-jsend/swagger';
import { withApp } from '../support/app.js';

export class Cat {
  @ApiProperty() @IsString() name: string;
}

/** Gives a test the document before and after the rewrite, both made before the app is initialised. */
export function documents(config, { options, openapi = '3.0.0', adapter = 'express' } = {}) {
  let result;
  const setup = (app) => {
    config.setup?.(app);
    const before = SwaggerModule.createDocument(
      app,
      { ...new DocumentBuilder().build(), openapi },
      options,
    );
    const snapshot = JSON.stringify(before);
    const after = withJsend(before, app);
    result = {
      before,
      after,
      twice: withJsend(after, app),
      isUnchanged: JSON.stringify(before) === snapshot,
    };
  };
  return withApp(adapter, { ...config, setup }, () => result);
}
