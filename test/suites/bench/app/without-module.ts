import {
  Body,
  Catch,
  Controller,
  HttpCode,
  HttpException,
  ParseArrayPipe,
  Post,
  ValidationPipe,
} from '@nestjs/common';
import { map } from 'rxjs';
import { ONCE } from './auth';
import { LineDto } from './dtos';
import { exceptionFactory } from './exception-factory';
import { createLists } from './lists';
import { createRoutes } from './routes';

const addLater = async ({ a, b }) => a + b;

function refuse({ service, action, args }, knownAction) {
  if (service !== 'Math' || action !== knownAction) return { status: 'fail', data: 'unknown' };
  if (!Number.isFinite(args?.a) || !Number.isFinite(args?.b))
    return { status: 'fail', data: 'invalid' };
}

function createInlineBatches(wrap) {
  @Controller('inline')
  class InlineController {
    @Post('add') @HttpCode(200) add(@Body() calls) {
      return wrap(
        calls.map(
          (call) => refuse(call, 'add') ?? { status: 'success', data: call.args.a + call.args.b },
        ),
      );
    }
    @Post('add-later') @HttpCode(200) async addLater(@Body() calls) {
      const items = [];
      for (const call of calls)
        items.push(
          refuse(call, 'addLater') ?? { status: 'success', data: await addLater(call.args) },
        );
      return wrap(items);
    }
  }
  return InlineController;
}

const toEnvelope = (data) => ({ status: 'success', data });
const mapInterceptor = { intercept: (_context, next) => next.handle().pipe(map(toEnvelope)) };

const createVariant = ({
  isMapped = false,
  filters = [],
  pipeOptions = {},
  createLockedError = () => new HttpException('Locked', 412),
}) => {
  const wrap = isMapped ? (data) => data : toEnvelope;
  return {
    wrap,
    imports: [],
    controllers: [createRoutes(wrap, createLockedError), createInlineBatches(wrap)],
    providers: [{ provide: ONCE, useValue: (_context, _key, work) => work() }],
    setUp: (app) =>
      app
        .useGlobalPipes(new ValidationPipe({ whitelist: true, transform: true, ...pipeOptions }))
        .useGlobalInterceptors(...(isMapped ? [mapInterceptor] : []))
        .useGlobalFilters(...filters),
  };
};

class Locked extends Error {}

/** What an app writes for itself to send the same fail. */
@Catch(Locked)
class LockedFilter {
  catch({ message }, host) {
    const body = { status: 'fail', code: 412, message, data: message };
    host.switchToHttp().getResponse().status(412).send(body);
  }
}

export const plain = createVariant({});
export const lists = {
  ...plain,
  controllers: [
    ...plain.controllers,
    createLists(plain.wrap, new ParseArrayPipe({ items: LineDto, whitelist: true })),
  ],
};
export const mapped = createVariant({ isMapped: true });
export const factory = createVariant({ pipeOptions: { exceptionFactory } });
export const filtered = createVariant({
  isMapped: true,
  filters: [new LockedFilter()],
  createLockedError: () => new Locked('Locked'),
});
