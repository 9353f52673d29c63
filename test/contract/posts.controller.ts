import { Readable } from 'node:stream';
import {
  Body,
  Catch,
  ConflictException,
  Controller,
  Get,
  GoneException,
  NotFoundException,
  Param,
  Post,
  Res,
  StreamableFile,
  UseFilters,
  UseGuards,
} from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { ApiExcludeEndpoint, ApiOkResponse, ApiProperty } from '@nestjs/swagger';
import { IsString } from 'class-validator';
import { Action, ActionService, Fail, Jsend, SkipJsend } from 'nestjs-jsend';
import { ApiFail } from 'nestjs-jsend/swagger';

class Author {
  @ApiProperty() name: string;
}
export class Article {
  @ApiProperty() id: number;
  @ApiProperty() createdAt: Date;
  @ApiProperty() author: Author;
  @ApiProperty({ type: String, nullable: true, required: false }) note?: string | null;
}
export class Draft {
  @ApiProperty() @IsString() title: string;
}

@Fail({ code: 'LOCKED', statusCode: 423 })
export class Locked extends Error {
  @ApiProperty({ type: Author }) data: Author;
  constructor(data = { name: 'Ada' }) {
    super('Locked');
    this.data = data;
  }
}

export const article = {
  id: 1,
  createdAt: new Date(0),
  author: { name: 'Ada', toJSON: () => ({ name: 'Ada' }), hash: 'is not sent' },
  unsent: undefined,
};

export const outcomes = {
  good: () => article,
  wrong: () => ({ ...article, id: 'secret' }),
  leak: () => ({ ...article, author: { name: 'Ada', passwordHash: 'secret' } }),
  accepted: () => Jsend.success(article, { statusCode: 202 }),
  empty: () => Jsend.success(null, { statusCode: 204 }),
  file: () => new StreamableFile(Readable.from(['{"id":"1"}']), { type: 'application/json' }),
  returned: () => Jsend.fail('secret', { statusCode: 402 }),
  otherCode: () => Jsend.fail('secret', { statusCode: 423, code: 'SECRET' }),
  missing: () => Promise.reject(new NotFoundException()),
  locked: () => Promise.reject(new Locked()),
  lockedLeak: () => Promise.reject(new Locked({ name: 'Ada', passwordHash: 'secret' })),
  conflict: () => Promise.reject(new ConflictException('secret')),
  crash: () => Promise.reject(new Error('secret')),
};

@Catch()
class OwnFilter {
  constructor(private readonly host: HttpAdapterHost) {}
  catch(exception, host) {
    const body = exception instanceof GoneException ? { status: 'fail', data: 1, code: 1 } : {};
    this.host.httpAdapter.reply(host.switchToHttp().getResponse(), body, exception.getStatus());
  }
}

@Controller('posts')
@ActionService('Posts')
export class PostsController {
  constructor(private readonly host: HttpAdapterHost) {}

  @Get('guarded') @Action() @UseGuards({ canActivate: () => false }) guarded() {}

  @Get('skipped/:how') @SkipJsend() @ApiOkResponse({ type: Article }) skipped(@Param('how') how) {
    return outcomes[how]();
  }
  @Get('hidden/:how') @Action() @ApiExcludeEndpoint() hidden(@Param('how') how) {
    return outcomes[how]();
  }
  @Get('own') @ApiOkResponse({ type: Article }) own(@Res() response) {
    this.host.httpAdapter.reply(response, { status: 'success', data: 1 }, 200);
  }
  @Get('filtered/:how') @UseFilters(OwnFilter) filtered(@Param('how') how) {
    throw how === 'jsend' ? new GoneException() : new ConflictException();
  }
  @Get(':how')
  @Action()
  @ApiOkResponse({ type: Article })
  @ApiFail(NotFoundException, Locked)
  find(@Param('how') how: string) {
    return outcomes[how]();
  }
  @Post() @Action() add(@Body() draft: Draft) {
    return draft;
  }
}
