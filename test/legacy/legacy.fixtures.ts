import { Catch, HttpException, Injectable } from '@nestjs/common';
import { map } from 'rxjs';

/** The header of a client that reads JSend. */
export const NEW = { 'app-version': '2' };

export const when = (request) => request.headers['app-version'] !== '2';

/** Sends JSON on any adapter. On Fastify, a middleware's error comes with Node's own response. */
export function sendJson(host, statusCode, body) {
  const response = host.switchToHttp().getResponse();
  if (response.raw) return void response.status(statusCode).send(body);
  response.statusCode = statusCode;
  response.setHeader('content-type', 'application/json');
  response.end(JSON.stringify(body));
}

@Injectable()
export class OldWrapper {
  intercept(_context, next) {
    return next.handle().pipe(map((data) => ({ success: true, data })));
  }
}

@Catch()
export class OldFilter {
  catch(exception, host) {
    const isHttp = exception instanceof HttpException;
    sendJson(host, isHttp ? exception.getStatus() : 500, {
      success: false,
      name: exception.constructor.name,
      error: isHttp ? exception.getResponse() : exception.message,
    });
  }
}

export const legacy = { when, vary: ['app-version'], interceptor: OldWrapper, filter: OldFilter };

export const wrapped = (data) => ({ success: true, data });
export const refused = (error, name = 'HttpException') => ({ success: false, name, error });
