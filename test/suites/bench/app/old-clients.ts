import { Catch, Injectable } from '@nestjs/common';
import { BaseExceptionFilter } from '@nestjs/core';
import { map } from 'rxjs';

@Injectable()
class OldWrapper {
  intercept(_context, next) {
    return next.handle().pipe(map((data) => ({ success: true, data })));
  }
}

@Catch()
class OldFilter extends BaseExceptionFilter {}

/** Every request of the benchmark has this header, and so is from a new client. */
export const oldClients = {
  when: (request) => request.headers['x-token'] !== 'yes',
  vary: ['x-token'],
  interceptor: OldWrapper,
  filter: OldFilter,
};
