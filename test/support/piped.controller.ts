import { Controller, Get, UseInterceptors } from '@nestjs/common';
import { Action, ActionService } from 'nestjs-jsend';

/** Lets a test say what a handler does, and which RxJS operators its interceptor applies. */
let script;
export function setScript(handler, ...operators) {
  script = { handler, operators };
}

const piping = { intercept: (_context, next) => next.handle().pipe(...script.operators) };

@Controller('piped')
export class PipedController {
  @Get() @UseInterceptors(piping) get() {
    return script.handler();
  }
}

@ActionService('Piped')
export class PipedService {
  @Action() @UseInterceptors(piping) get() {
    return script.handler();
  }
}

export const piped = { controllers: [PipedController], providers: [PipedService] };
