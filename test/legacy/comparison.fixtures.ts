// An app that knows nothing of this package, and the requests that its clients send.
import { Readable } from 'node:stream';
import {
  Body,
  ConflictException,
  Controller,
  Delete,
  Get,
  Header,
  HttpCode,
  HttpException,
  Module,
  Param,
  ParseIntPipe,
  Post,
  Query,
  Redirect,
  Res,
  Sse,
  StreamableFile,
  UnauthorizedException,
  UseGuards,
} from '@nestjs/common';
import { Exclude, Type } from 'class-transformer';
import { IsInt, IsOptional, IsString, Min, MinLength, ValidateNested } from 'class-validator';
import { of } from 'rxjs';

class LineDto {
  @IsInt() @Min(1) quantity: number;
}

class OrderDto {
  @IsString() @MinLength(3) reference: string;
  @ValidateNested({ each: true }) @Type(() => LineDto) lines: LineDto[];
}

class PageDto {
  @IsOptional() @Type(() => Number) @IsInt() page?: number;
}

class User {
  name = 'Ada';
  @Exclude() password = 'secret';
}

function throwing(exception) {
  throw exception;
}

@Controller()
class ShopController {
  @Get('user') user() {
    return new User();
  }
  @Get('text') text() {
    return 'Hello';
  }
  @Get('values') values() {
    return of(1, 2);
  }
  @Get('null') null() {
    return null;
  }
  @Get('nothing') nothing() {}
  @Delete('nothing') @HttpCode(204) remove() {}
  @Get('lookalike') lookalike() {
    return { status: 'fail', data: 1 };
  }
  @Get('csv') @Header('content-type', 'text/csv') csv() {
    return 'a,b';
  }
  @Get('file') file() {
    return new StreamableFile(Buffer.from('bytes'), { type: 'application/pdf' });
  }
  @Get('stream') stream() {
    return new StreamableFile(Readable.from(['a', 'b']));
  }
  @Get('own') own(@Res() response) {
    (response.raw ?? response).writeHead(202, { 'content-type': 'text/plain' }).end('own');
  }
  @Get('own/throws') ownThrows(@Res() response) {
    response.statusCode = 202;
    throw new ConflictException();
  }
  @Get('passthrough') passthrough(@Res({ passthrough: true }) response) {
    response.statusCode = 404;
    return { found: false };
  }
  @Get('redirect') @Redirect('/user', 301) redirect() {
    return { url: '/text' };
  }
  @Sse('events') events() {
    return of({ data: { n: 1 } }, { data: { n: 2 } });
  }
  @Get('conflict') conflict() {
    throw new ConflictException('Taken');
  }
  @Get('soft') soft() {
    throw new HttpException({ code: 1001 }, 200);
  }
  @Get('bug') async bug() {
    throw new TypeError('A bug');
  }
  @Get('bare') bare() {
    throw { statusCode: 404, message: 'Gone' };
  }
  @Get('denied') @UseGuards({ canActivate: () => false }) denied() {}
  @Get('signed-out')
  @UseGuards({ canActivate: () => throwing(new UnauthorizedException()) })
  signedOut() {}
  @Get('orders') list(@Query() query: PageDto) {
    return query;
  }
  @Get('orders/:id') order(@Param('id', ParseIntPipe) id: number) {
    return { id };
  }
  @Post('orders') place(@Body() order: OrderDto) {
    return order;
  }
}

@Module({ controllers: [ShopController] })
export class ShopModule {
  configure(consumer) {
    consumer.apply(() => throwing(new UnauthorizedException('No key'))).forRoutes('keyed');
    consumer.apply((_request, _response, next) => next(new Error('Down'))).forRoutes('down');
  }
}

const get = (path) => ({ method: 'GET', path });
const post = (body) => ({ method: 'POST', path: '/orders', body });
const postJson = (body) => post(JSON.stringify(body));

export const requests = {
  'an instance': get('/user'),
  'a HEAD request': { method: 'HEAD', path: '/user' },
  'a string': get('/text'),
  'an observable': get('/values'),
  null: get('/null'),
  'no result': get('/nothing'),
  'a 204': { method: 'DELETE', path: '/nothing' },
  'a result that looks like JSend': get('/lookalike'),
  'another content type': get('/csv'),
  'a file': get('/file'),
  'a streamed file': get('/stream'),
  '@Res': get('/own'),
  'an exception under @Res': get('/own/throws'),
  'a status code that the handler sets': get('/passthrough'),
  '@Redirect': get('/redirect'),
  '@Sse': get('/events'),
  'an HttpException': get('/conflict'),
  'an exception with status 200': get('/soft'),
  'a bug': get('/bug'),
  'a thrown object': get('/bare'),
  'a guard that returns false': get('/denied'),
  'a guard that throws': get('/signed-out'),
  'a middleware that throws': get('/keyed'),
  'a middleware that passes an error on': get('/down'),
  'an unknown route': get('/nowhere'),
  'a sound parameter': get('/orders/1'),
  'a parameter that a pipe refuses': get('/orders/one'),
  'a sound query': get('/orders?page=2&other=1'),
  'a wrong query': get('/orders?page=two'),
  'a sound body': postJson({ reference: 'A-1', lines: [{ quantity: 1, extra: 1 }] }),
  'a wrong body': postJson({ reference: 1, lines: [] }),
  'a wrong nested DTO': postJson({ reference: 'A', lines: [{ quantity: 1 }, { quantity: 0.5 }] }),
  'a string where a nested DTO is due': postJson({ reference: 'A-1', lines: ['a'] }),
  'an array where a DTO is due': postJson([{ reference: 'A-1' }]),
  'no body': post(undefined),
  'a malformed body': post('{"reference":'),
  'a body that is too large': postJson({ reference: 'a'.repeat(110_000) }),
};
