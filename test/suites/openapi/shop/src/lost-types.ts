// Prints what withJsend warns of, and the routes whose result is still an order in the document.
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { JsendModule } from 'nestjs-jsend';
import { withJsend } from 'nestjs-jsend/swagger';
import { GiftsController } from './gifts.controller.js';

@Module({ imports: [JsendModule.forRoot()], controllers: [GiftsController] })
class GiftsModule {}

const warnings: string[] = [];
const logger = { log() {}, error: console.error, warn: (text: string) => warnings.push(text) };
const app = await NestFactory.create(GiftsModule, { logger });
const { paths } = withJsend(SwaggerModule.createDocument(app, new DocumentBuilder().build()), app);
const typed = Object.keys(paths).filter((path) => /OrderSuccess/.test(JSON.stringify(paths[path])));
console.log(JSON.stringify({ warnings, typed }));
