// Nest 10 to 12, its throttler, and this package: what the constructors of their exceptions do.
// Guarded by test/infer/exceptions.spec.ts, which throws each of them.
import type ts from 'typescript';
import { isAnything } from '../source/type-tests.js';
import {
  type Arguments,
  constant,
  type Properties,
  propertyOf,
  UNDEFINED,
  unknown,
  type Value,
  type Values,
} from '../throws/value.js';

const NEST_STATUS_CODES = new Map(
  Object.entries({
    BadRequestException: 400,
    UnauthorizedException: 401,
    ForbiddenException: 403,
    NotFoundException: 404,
    MethodNotAllowedException: 405,
    NotAcceptableException: 406,
    RequestTimeoutException: 408,
    ConflictException: 409,
    GoneException: 410,
    PreconditionFailedException: 412,
    PayloadTooLargeException: 413,
    UnsupportedMediaTypeException: 415,
    ImATeapotException: 418,
    MisdirectedException: 421,
    UnprocessableEntityException: 422,
    InternalServerErrorException: 500,
    NotImplementedException: 501,
    BadGatewayException: 502,
    ServiceUnavailableException: 503,
    GatewayTimeoutException: 504,
    HttpVersionNotSupportedException: 505,
  }),
);

const PARENTS = new Map<string, string>([
  ...[...NEST_STATUS_CODES.keys()].map((name): [string, string] => [name, 'HttpException']),
  ['ThrottlerException', 'HttpException'],
  ['JsendFieldException', 'JsendFailException'],
]);

export function isInstanceOfBase(base: string, className: string): boolean {
  return base === className || PARENTS.get(base) === className || className === 'Error';
}

/** The class of `@nestjs/common` that `base` is or extends. */
export function nestClassOf(base: string): string {
  return NEST_STATUS_CODES.has(base) ? base : 'HttpException';
}

/** The properties that the constructor of `base` sets, if that class is known. */
export function basePropertiesOf(
  base: string,
  args: Arguments,
  checker: ts.TypeChecker,
): Properties | undefined {
  const argument = (index: number): Values => args[index]?.() ?? UNDEFINED;
  const text = unknown(() => checker.getStringType());
  const option = (index: number, name: string): [string, Values] => [
    name,
    argument(index).flatMap((it) => optionIn(it, name, checker)),
  ];
  const statusCode = NEST_STATUS_CODES.get(base);
  if (statusCode) {
    const response = argument(0).flatMap((it) => bodyOf(it, statusCode, checker));
    return new Map([
      ['status', constant(statusCode)],
      ['response', response],
      option(1, 'errorCode'),
    ]);
  }
  const replyOptions = (...names: string[]): [string, Values][] =>
    ['code', 'statusCode', ...names].map((name) => option(1, name));
  switch (base) {
    case 'HttpException':
      return new Map([['status', argument(1)], ['response', argument(0)], option(2, 'errorCode')]);
    case 'ThrottlerException':
      return new Map([
        ['status', constant(429)],
        ['response', text],
      ]);
    case 'JsendFailException':
    case 'JsendFieldException':
      return new Map([['data', argument(0)], ...replyOptions('message')]);
    case 'JsendErrorException':
      return new Map([['message', argument(0)], ...replyOptions('data')]);
    default:
      return base === 'Error' ? new Map([['message', argument(0)]]) : undefined;
  }
}

/** An option of an object that may be absent, or that is known only by its type. */
export function optionIn(options: Value, name: string, checker: ts.TypeChecker): Values {
  const known = propertyOf(options, name);
  if (known || options.kind === 'constant') return known ?? UNDEFINED;
  const type = 'type' in options && typeof options.type === 'function' ? options.type() : undefined;
  const property = type?.getNonNullableType().getProperty(name);
  if (property) return unknown(() => checker.getTypeOfSymbol(property));
  return type && isAnything(type) ? unknown(() => type) : UNDEFINED;
}

/** Nest puts a message, a number or a list into a body of its own. An object is the body. */
function bodyOf(given: Value, statusCode: number, checker: ts.TypeChecker): Values {
  const wrap = (message: Values): Values => [
    {
      kind: 'object',
      isOpen: false,
      type: () => checker.getAnyType(),
      properties: new Map([
        ['statusCode', constant(statusCode)],
        ['message', message],
      ]),
    },
  ];
  if (given.kind === 'constant')
    return wrap(given.value ? [given] : unknown(() => checker.getStringType()));
  if (given.kind !== 'unknown') return [given];
  const type = given.type().getNonNullableType();
  if (isAnything(type)) return [given];
  const isText = checker.isTypeAssignableTo(type, checker.getStringType());
  return isText || checker.isArrayLikeType(type) ? wrap([given]) : [given];
}
