import * as nest from '@nestjs/common';
import {
  ConflictException,
  Controller,
  Get,
  Header,
  HttpException,
  HttpStatus,
  Query,
} from '@nestjs/common';
import { ApiOkResponse } from '@nestjs/swagger';
import {
  defineResponses,
  Fail,
  Jsend,
  JsendErrorException,
  JsendFailException,
  JsendFieldException,
  type JsendModuleOptions,
} from 'nestjs-jsend';

interface Quota {
  limit: number;
}

@Fail({ code: 'OVER_QUOTA', statusCode: 429 })
class OverQuota extends Error {
  constructor(readonly data: Quota) {
    super('Over quota');
  }
}

@Fail({ statusCode: 423 })
abstract class Locked extends Error {
  abstract code: string;
}

class PostLocked extends Locked {
  code = 'POST_LOCKED';
}

@Fail()
class Plain extends Error {}

@Fail({ code: 'LATE', statusCode: 425 })
class Late extends Error {
  constructor(readonly data?: Quota) {
    super('Late');
  }
}

enum Problem {
  NoUser = '1001:No such user',
  NoRole = '1002:No such role',
}

class BusinessException extends HttpException {
  code: number;

  constructor(problem: Problem) {
    const [code, message] = problem.split(':');
    super({ message }, HttpStatus.BAD_REQUEST);
    this.code = Number(code);
  }
}

@Fail({ code: 'REFUSED' })
class Refused extends HttpException {
  constructor() {
    super('No', 200);
  }
}

class CodedException extends HttpException {
  constructor(
    readonly code: string,
    status = HttpStatus.CONFLICT,
  ) {
    super(`Refused: ${code}`, status);
  }
}

class EmailTaken extends JsendFieldException {
  constructor() {
    super({ email: 'is taken' }, { code: 'EMAIL_TAKEN', statusCode: 409 });
  }
}

class OutOfStock extends Error {
  constructor(readonly left: number) {
    super('Out of stock');
  }

  private readonly reason: string = 'OUT_OF_STOCK';

  codeForClients() {
    return this.reason;
  }
}

export const options: JsendModuleOptions = {
  mapException: (error) =>
    error instanceof OutOfStock
      ? Jsend.fail({ left: error.left }, { code: error.codeForClients() })
      : undefined,
};

const responses = defineResponses({
  posts: {
    missing: { status: 'fail', code: 'NO_POST', statusCode: 404, message: 'No such post' },
    down: { status: 'error', code: 'POSTS_DOWN', statusCode: 503, message: 'Later' },
    made: { status: 'success', statusCode: 201, message: 'Made' },
  },
});

async function pay(n: string) {
  return n === '1'
    ? Jsend.fail({ due: 5 }, { code: 'UNPAID', statusCode: 402 })
    : Jsend.success({ paid: true });
}

@Controller()
export class ExceptionsController {
  @Get('nest') nest(@Query('name') name: string) {
    if (name === 'BadRequest') throw new nest.BadRequestException();
    if (name === 'Unauthorized') throw new nest.UnauthorizedException();
    if (name === 'Forbidden') throw new nest.ForbiddenException();
    if (name === 'NotFound') throw new nest.NotFoundException();
    if (name === 'MethodNotAllowed') throw new nest.MethodNotAllowedException();
    if (name === 'NotAcceptable') throw new nest.NotAcceptableException();
    if (name === 'RequestTimeout') throw new nest.RequestTimeoutException();
    if (name === 'Conflict') throw new nest.ConflictException();
    if (name === 'Gone') throw new nest.GoneException();
    if (name === 'PreconditionFailed') throw new nest.PreconditionFailedException();
    if (name === 'PayloadTooLarge') throw new nest.PayloadTooLargeException();
    if (name === 'UnsupportedMediaType') throw new nest.UnsupportedMediaTypeException();
    if (name === 'ImATeapot') throw new nest.ImATeapotException();
    if (name === 'Misdirected') throw new nest.MisdirectedException();
    if (name === 'UnprocessableEntity') throw new nest.UnprocessableEntityException();
    if (name === 'InternalServerError') throw new nest.InternalServerErrorException();
    if (name === 'NotImplemented') throw new nest.NotImplementedException();
    if (name === 'BadGateway') throw new nest.BadGatewayException();
    if (name === 'ServiceUnavailable') throw new nest.ServiceUnavailableException();
    if (name === 'GatewayTimeout') throw new nest.GatewayTimeoutException();
    if (name === 'HttpVersionNotSupported') throw new nest.HttpVersionNotSupportedException();
  }

  @Get('bodies') bodies(@Query('n') n: string) {
    if (n === '1') throw new nest.BadRequestException(['is short', 'is long']);
    if (n === '2')
      throw new ConflictException({ statusCode: 409, errorCode: 'TAKEN', message: 'Taken' });
    if (n === '3') throw new HttpException({ reason: 'late', days: 3 }, HttpStatus.GONE);
    if (n === '4') throw new nest.NotFoundException(`No post ${n}`);
  }

  @Get('fail-classes') failClasses(@Query('n') n: string) {
    if (n === '1') throw new OverQuota({ limit: 5 });
    if (n === '2') throw new PostLocked();
    if (n === '3') throw new Plain('No');
  }

  @Get('optional-data') optionalData(@Query('n') n: string) {
    throw new Late(n === '1' ? { limit: 1 } : undefined);
  }

  @Get('constructors') constructors(@Query('n') n: string) {
    if (n === '1') throw new BusinessException(Problem.NoRole);
    if (n === '2') throw new CodedException('BUSY');
    if (n === '3') throw new CodedException('OLD', HttpStatus.GONE);
  }

  @Get('own') own(@Query('n') n: string) {
    if (n === '1') throw new JsendFailException({ wait: 3 }, { code: 'WAIT', statusCode: 425 });
    if (n === '2') throw new EmailTaken();
    if (n === '3') throw new JsendErrorException('Down', { code: 503 });
  }

  @Get('mapped') mapped(@Query('n') n: string) {
    if (n === '1') throw new OutOfStock(2);
  }

  @Get('catalogue') catalogue(@Query('n') n: string) {
    if (n === '1') throw responses.posts.missing;
    if (n === '2') return responses.posts.down;
    if (n === '3') return Jsend.fromStatus(410, { since: 1 });
    return responses.posts.made.withData({ id: 1 });
  }

  @Get('returned') returned(@Query('n') n: string) {
    return pay(n);
  }

  @Get('computed-code') computedCode(@Query('n') n: string) {
    throw new CodedException(`CODE_${n}`);
  }

  @Get('computed-status') computedStatus(@Query('n') n: string) {
    if (n === '0') throw new CodedException('BUSY');
    throw new CodedException('OTHER', 408 + Number(n));
  }

  @Get('own-json')
  @ApiOkResponse({ schema: { type: 'number' } })
  @Header('content-type', 'text/plain')
  ownJson(@Query() hooks: { done?: () => void }) {
    hooks.done?.();
    throw new Refused();
  }

  @Get('as-success') asSuccess(@Query('n') n: string) {
    if (n === '1') throw new HttpException({ code: 1102, message: 'No permission' }, 200);
    return { id: 1 };
  }
}
