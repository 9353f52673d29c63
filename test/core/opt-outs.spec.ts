import {
  Controller,
  Get,
  Module,
  NotFoundException,
  Post,
  UseGuards,
  VersioningType,
} from '@nestjs/common';
import { RouterModule } from '@nestjs/core';
import { HealthCheck, HealthCheckService, TerminusModule } from '@nestjs/terminus';
import { Jsend, SkipJsend } from 'nestjs-jsend';
import { adapters, nestMajor, success, useApp } from '../support/app.js';

const NEST_404 = { statusCode: 404, message: 'No', error: 'Not Found' };

@SkipJsend()
@Controller('skipped')
class SkippedController {
  @Get() get() {
    return { raw: true };
  }
  @Get('throws') throws() {
    throw new NotFoundException('No');
  }
  @Get('guarded') @UseGuards({ canActivate: () => false }) guarded() {}
  @Get('undone') @SkipJsend(false) undone() {
    return 1;
  }
  @Get('undone/throws') @SkipJsend(false) undoneThrows() {
    throw new NotFoundException('No');
  }
  @Get('reply') reply() {
    return Jsend.success(1);
  }
}

class Base {
  @Get() get() {
    return { raw: true };
  }
}
@Controller('listed')
class ListedController extends Base {}
@Controller('sibling')
class SiblingController extends Base {}
@Controller('inner')
class InnerController extends Base {}
@Module({ controllers: [InnerController] })
class AdminModule {}

@Controller()
class PathsController {
  @Get(['metrics', 'metrics/a/:b', 'metrics-like', 'old', 'new']) get() {
    return { raw: true };
  }
  @Post('hooks/:id') hook() {
    throw new NotFoundException('No');
  }
}

function databaseDown() {
  const result = { db: { status: 'down' } };
  if (nestMajor > 10) return result;
  // Terminus 10 counts any returned value as a passed check.
  const { HealthCheckError } = jest.requireActual('@nestjs/terminus');
  throw new HealthCheckError('Down', result);
}

@Controller('health')
class HealthController {
  constructor(private readonly health: HealthCheckService) {}
  @Get() @HealthCheck() check() {
    return this.health.check([databaseDown]);
  }
}

describe.each(adapters)('opt-outs on %s', (adapter) => {
  describe.each([
    ['no prefix', '', undefined],
    [
      'a prefix and versions',
      '/api/v1',
      (app) =>
        app
          .setGlobalPrefix('api')
          .enableVersioning({ type: VersioningType.URI, defaultVersion: '1' }),
    ],
  ])('with %s', (_name, base, setup) => {
    const app = useApp(adapter, {
      jsend: {
        exclude: [ListedController, 'health', '/metrics/*', 'old', 'hooks/:name', 'admin/inner'],
      },
      imports: [
        TerminusModule,
        AdminModule,
        RouterModule.register([{ path: 'admin', module: AdminModule }]),
      ],
      controllers: [
        SkippedController,
        ListedController,
        SiblingController,
        PathsController,
        HealthController,
      ],
      setup,
    });
    const get = (path) => app.http.get(base + path);

    it.each(['/skipped', '/listed', '/metrics', '/metrics/a/1?x=1', '/old', '/admin/inner'])(
      'leaves %s alone',
      (path) => get(path).expect(200, { raw: true }),
    );
    it.each(['/sibling', '/metrics-like', '/new'])('wraps %s', (path) =>
      get(path).expect(200, success({ raw: true })),
    );

    it("gives Nest's own errors, from guards and body parsers too", async () => {
      await get('/skipped/throws').expect(404, NEST_404);
      await get('/skipped/guarded').expect(403, {
        statusCode: 403,
        message: 'Forbidden resource',
        error: 'Forbidden',
      });
      await app.http.post(`${base}/hooks/1`).expect(404, NEST_404);
      const { body } = await app.http.post(`${base}/hooks/1`).type('json').send('{').expect(400);
      expect([body.statusCode, body.status]).toEqual([400, undefined]);
    });

    it("lets a method undo its class's opt-out", async () => {
      await get('/skipped/undone').expect(200, success(1));
      expect((await get('/skipped/undone/throws').expect(404)).body.status).toBe('fail');
    });

    it('still sends an explicit reply as an envelope', () =>
      get('/skipped/reply').expect(200, success(1)));

    it("gives Terminus's own body for a check that is down", async () => {
      const { body } = await get('/health').expect(503);
      expect(body).toEqual({
        status: 'error',
        info: {},
        error: { db: { status: 'down' } },
        details: { db: { status: 'down' } },
      });
    });
  });
});
