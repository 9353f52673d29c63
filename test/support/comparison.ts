// Runs one scene in an app with the module and in one without, and compares the two answers.
import {
  Controller,
  Get,
  Header,
  HttpCode,
  Module,
  Post,
  Redirect,
  Res,
  UseGuards,
  UseInterceptors,
} from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import { Action, ActionService } from 'nestjs-jsend';
import { useApp } from './app.js';

let scene;

/** A scene's interceptors take these places, from the outside in. */
const slot = (index) => ({
  intercept: (context, next) =>
    // The batch route is no part of a scene.
    (context.getArgByIndex(0).url !== '/batch' || context.getClass() === SceneService
      ? scene.interceptors?.[index]?.(next, context.getArgByIndex(1))
      : undefined) ?? next.handle(),
});
const play = (response) => (scene.handler ?? (() => ({ id: 1 })))(response);
const Response = Res({ passthrough: true });

@Controller('scene')
@UseGuards({ canActivate: (context) => scene.guard?.(context.getArgByIndex(1)) ?? true })
@UseInterceptors(slot(1))
class SceneController {
  @Get('plain') @UseInterceptors(slot(2)) plain(@Response response) {
    return play(response);
  }
  @Post('plain') post() {
    return play();
  }
  @Get('accepted') @HttpCode(202) accepted() {
    return play();
  }
  @Get('no-content') @HttpCode(204) noContent() {
    return play();
  }
  @Get('cached') @Header('Cache-Control', 'public, max-age=86400') cached() {
    return play();
  }
  @Get('csv') @Header('Content-Type', 'text/csv') csv() {
    return play();
  }
  @Get('redirect') @Redirect('/there', 302) redirect() {
    return play();
  }
  @Get('own') own(@Res() response) {
    return play(response);
  }
}

@ActionService('Scene')
@UseInterceptors(slot(1))
class SceneService {
  @Action() @UseInterceptors(slot(2)) play() {
    return play();
  }
}

@Module({
  controllers: [SceneController],
  providers: [SceneService, { provide: APP_INTERCEPTOR, useValue: slot(0) }],
})
class SceneModule {
  configure(consumer) {
    consumer
      .apply((request, response, next) =>
        scene.middleware ? scene.middleware(request, response, next) : next(),
      )
      .forRoutes(SceneController);
  }
}

// These headers depend on the time or on the body's bytes, so they are not compared.
const INCIDENTAL_HEADERS = ['date', 'content-length', 'etag'];

async function ask({ url }, given) {
  scene = given;
  const response = await fetch(`${url}/scene/${given.route ?? 'plain'}`, {
    redirect: 'manual',
    ...given.request,
  });
  const headers = Object.fromEntries(response.headers);
  if (response.headers.has('set-cookie')) headers['set-cookie'] = response.headers.getSetCookie();
  for (const name of INCIDENTAL_HEADERS) delete headers[name];
  return { status: response.status, headers, text: await response.text() };
}

/** The two apps, for the tests of the enclosing `describe`. */
export function useBothApps(adapter, setup) {
  const bare = useApp(adapter, { jsend: false, imports: [SceneModule], setup });
  const wrapped = useApp(adapter, {
    jsend: { exposeErrors: false },
    imports: [SceneModule],
    setup,
  });
  return {
    askBare: (given) => ask(bare, given),
    askWrapped: (given) => ask(wrapped, given),
    askAction: async (given) => {
      scene = given;
      return (await wrapped.batch([{ service: 'Scene', action: 'play' }]))[0];
    },
  };
}

const isJson = ({ headers }) => /^application\/json/.test(headers['content-type']);

/** The same status and headers, and an envelope of the status's kind. Gives both bodies. */
function expectEnvelope(wrapped, bare) {
  expect(wrapped.status).toBe(bare.status);
  expect(wrapped.headers).toEqual({
    ...bare.headers,
    'content-type': 'application/json; charset=utf-8',
  });
  const envelope = JSON.parse(wrapped.text);
  const kind = bare.status < 400 ? 'success' : bare.status < 500 ? 'fail' : 'error';
  expect(envelope.status).toBe(kind);
  return [envelope, isJson(bare) && bare.text ? JSON.parse(bare.text) : undefined];
}

/** Nest's body is the envelope's `data`. Some adapters send scalars as text, and null as nothing. */
export function expectSameData(wrapped, bare) {
  const [{ data }, json] = expectEnvelope(wrapped, bare);
  if (json !== undefined) return expect(data).toEqual(json);
  expect(data === null || typeof data !== 'object').toBe(true);
  expect(String(data ?? '')).toBe(bare.text);
}

/** Nest's error body and the envelope have one message. */
export function expectSameMessage(wrapped, bare) {
  const [envelope, json] = expectEnvelope(wrapped, bare);
  expect(envelope.message).toBe(json.message);
}

export function expectSameBytes(wrapped, bare) {
  expect(wrapped).toEqual(bare);
}
