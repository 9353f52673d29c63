import {
  createParamDecorator,
  Headers,
  NotFoundException,
  Req,
  Res,
  StreamableFile,
} from '@nestjs/common';
import { Action, ActionContext, ActionService, Fail, Jsend, Respond } from 'nestjs-jsend';
import { EMPTY, of, throwError } from 'rxjs';

@Fail({ code: 'LOCKED' })
class Locked extends Error {}

const Header = createParamDecorator(
  async (name, context) => context.switchToHttp().getRequest().headers[name],
);
const upperCase = { transform: (value) => value.toUpperCase() };

export class Base {
  @Action() inherited() {
    return this.constructor.name;
  }
  @Action() withdrawn() {
    return 'base';
  }
}

@ActionService('S')
export class Service extends Base {
  list = [];
  @Action({ unchecked: true }) echo(args) {
    return args;
  }
  @Action('renamed') original() {
    return 1;
  }
  @Action() async promise() {
    return 1;
  }
  @Action() observable() {
    return of(1, 2);
  }
  @Action() async promisedObservable() {
    return of(3);
  }
  @Action() empty() {
    return EMPTY;
  }
  @Action() push() {
    this.list.push(1);
    return this.list;
  }
  @Action() takesNothing() {
    return arguments.length;
  }
  @Action() fail() {
    throw new Locked('No');
  }
  @Action() missing() {
    return throwError(() => new NotFoundException('No post'));
  }
  @Action() async boom() {
    throw new Error('Boom');
  }
  @Action() coded() {
    throw Object.assign(new Error('Dup'), { code: 11000 });
  }
  @Action() bigint() {
    return 1n;
  }
  @Action() cycle() {
    const value = {};
    value.self = value;
    return value;
  }
  @Action() file() {
    return new StreamableFile(Buffer.from('x'));
  }
  @Action() busy() {
    return Jsend.error('Busy', { statusCode: 503, headers: { 'Retry-After': 9, 'X-Busy': 'yes' } });
  }
  @Action() @Respond({ status: 'success', message: 'Added.', statusCode: 201 }) respond() {
    return 1;
  }
  @Action() context(@ActionContext() request) {
    return request?.headers?.['x-name'] ?? request;
  }
  @Action({ unchecked: true }) decorated(
    args,
    @Header('x-name', upperCase) custom,
    @Headers('X-Name') own,
    @Req() request,
  ) {
    return [args, custom, own, request.method];
  }
  @Action() meddle(@Res({ passthrough: true }) response) {
    response.status(404).header('content-type', 'text/html').header('x-meddled', 'yes');
  }
  withdrawn() {
    return 'override';
  }
  helper() {
    return 'private';
  }
}
