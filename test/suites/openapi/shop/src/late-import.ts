// Loads the entry point at the last moment, as an app does that has docs only in development.
import {
  ClassSerializerInterceptor,
  Controller,
  Get,
  Module,
  UseInterceptors,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ApiOkResponse, DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { JsendModule } from 'nestjs-jsend';
import { Customer } from './order.entity.js';

@Controller()
@UseInterceptors(ClassSerializerInterceptor)
class CustomerController {
  @Get() @ApiOkResponse({ type: Customer }) find() {}
}

@Module({ imports: [JsendModule.forRoot()], controllers: [CustomerController] })
class CustomerModule {}

const app = await NestFactory.create(CustomerModule, { logger: false });
const bare = SwaggerModule.createDocument(app, new DocumentBuilder().build());
const { withJsend } = await import('nestjs-jsend/swagger');
const { CustomerOutput } = withJsend(bare, app).components?.schemas ?? {};
console.log(JSON.stringify((CustomerOutput as { required: string[] }).required));
