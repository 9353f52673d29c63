import {
  type CallHandler,
  type ExceptionFilter,
  type ExecutionContext,
  type NestInterceptor,
  UnprocessableEntityException,
} from '@nestjs/common';
import { BaseExceptionFilter } from '@nestjs/core';
import type { Request } from 'express';
import type { FastifyRequest } from 'fastify';
import { type JsendLegacyOptions, JsendModule } from 'nestjs-jsend';
import type { Observable } from 'rxjs';

declare class OldWrapper implements NestInterceptor {
  constructor(dependency: string);
  intercept(context: ExecutionContext, next: CallHandler): Observable<{ data: unknown }>;
}

declare class OldFilter implements ExceptionFilter<Error> {
  catch(exception: Error): void;
}

JsendModule.forRoot({
  validation: true,
  legacy: {
    when: (request) => request.headers['app-version'] !== '2',
    vary: ['app-version'],
    interceptor: OldWrapper,
    filter: OldFilter,
  },
});

JsendModule.forRootAsync({
  useFactory: () => ({ legacy: { when: (request) => request.url === '/' } }),
});

export const accepted: JsendLegacyOptions[] = [
  {},
  { when: (request: Request) => request.get('app-version') !== '2' },
  { when: (request: FastifyRequest) => request.hostname === 'old' },
  { interceptor: [OldWrapper, new OldWrapper('')], filter: [BaseExceptionFilter, new OldFilter()] },
  { exceptionFactory: (errors) => new UnprocessableEntityException(errors[0]?.property) },
];

export const refused: JsendLegacyOptions[] = [
  // @ts-expect-error -- it must be synchronous
  { when: () => Promise.resolve(true) },
  // @ts-expect-error -- it is a list
  { vary: 'app-version' },
  // @ts-expect-error -- a filter is no interceptor
  { interceptor: OldFilter },
  // @ts-expect-error -- an interceptor is no filter
  { filter: OldWrapper },
];
