import { Body, Controller, HttpCode, HttpException, Post, ValidationPipe } from '@nestjs/common';
import { map } from 'rxjs';
import { ONCE } from './auth';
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

const createVariant = (wrap, interceptors) => ({
  wrap,
  imports: [],
  controllers: [
    createRoutes(wrap, () => new HttpException('Locked', 412)),
    createInlineBatches(wrap),
  ],
  providers: [{ provide: ONCE, useValue: (_context, _key, work) => work() }],
  setUp: (app) =>
    app
      .useGlobalPipes(new ValidationPipe({ whitelist: true, transform: true }))
      .useGlobalInterceptors(...interceptors),
});

const toEnvelope = (data) => ({ status: 'success', data });
const mapInterceptor = { intercept: (_context, next) => next.handle().pipe(map(toEnvelope)) };

export const plain = createVariant(toEnvelope, []);
export const mapped = createVariant((data) => data, [mapInterceptor]);
