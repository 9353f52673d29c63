// An app with no @ApiProperty or @ApiResponse: all its types come from Swagger's CLI plugin.
import { ClassSerializerInterceptor, Module } from '@nestjs/common';
import { NestFactory, Reflector } from '@nestjs/core';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { JsendModule } from 'nestjs-jsend';
import { withJsend } from 'nestjs-jsend/swagger';
import { OrdersController } from './orders.controller.js';
import { OrdersService } from './orders.service.js';

const Range = { type: 'Object', fields: { from: { type: 'Number' } } } as const;

@Module({
  imports: [
    JsendModule.forRoot({
      validation: { errorHttpStatusCode: 422 },
      batch: { typeDefs: { Range } },
    }),
  ],
  controllers: [OrdersController],
  providers: [OrdersService],
})
class ShopModule {}

const app = await NestFactory.create(ShopModule, { logger: ['error', 'warn'] });
app.useGlobalInterceptors(new ClassSerializerInterceptor(app.get(Reflector)));
for (const version of ['3.0', '3.1']) {
  const config = new DocumentBuilder()
    .setTitle('Shop')
    .setOpenAPIVersion(`${version}.0`)
    .addBearerAuth()
    .build();
  SwaggerModule.setup(
    `docs/${version}`,
    app,
    withJsend(SwaggerModule.createDocument(app, config), app),
  );
}
const bare = SwaggerModule.createDocument(app, new DocumentBuilder().build());
SwaggerModule.setup('docs/no-default', app, withJsend(bare, app, { defaultResponse: false }));
await app.listen(0, '127.0.0.1');
console.log(await app.getUrl());
