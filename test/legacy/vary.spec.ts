import { Controller, Get, Header, NotFoundException, Res, UseGuards } from '@nestjs/common';
import { adapters, useApp } from '../support/app.js';
import { legacy, NEW } from './legacy.fixtures.js';

function setVary(response, value) {
  if (response.raw) response.header('vary', value);
  else response.setHeader('vary', value);
}

@Controller()
class PagesController {
  @Get('page') page() {
    return 1;
  }
  @Get('missing') missing() {
    throw new NotFoundException();
  }
  @Get('denied') @UseGuards({ canActivate: () => false }) denied() {}
  @Get('declared') @Header('Vary', 'Cookie') declared() {
    return 1;
  }
  @Get('set') set(@Res({ passthrough: true }) response) {
    setVary(response, 'Cookie');
    return 1;
  }
  @Get('set/missing') setAndThrow(@Res({ passthrough: true }) response) {
    setVary(response, 'Cookie');
    throw new NotFoundException();
  }
  @Get('listed') @Header('Vary', 'App-Version') listed() {}
  @Get('any') @Header('Vary', '*') any() {}
}

describe.each(adapters)('legacy.vary on %s', (adapter) => {
  const app = useApp(adapter, {
    jsend: { legacy: { ...legacy, vary: ['app-version', 'user-agent'] } },
    controllers: [PagesController],
    setup: (nest) => nest.enableCors({ origin: true }),
  });

  describe.each([
    ['an old', {}],
    ['a new', NEW],
  ])('for %s client', (_client, headers) => {
    async function varyOf(path) {
      const response = await app.http.get(path).set({ ...headers, origin: 'http://localhost' });
      return response.headers.vary.toLowerCase().split(/, */).sort();
    }

    it.each(['/page', '/missing', '/denied', '/nowhere'])("joins CORS's on %s", async (path) => {
      expect(await varyOf(path)).toEqual(['app-version', 'origin', 'user-agent']);
    });

    it.each(['/declared', '/set', '/set/missing'])("joins the handler's on %s", async (path) => {
      expect(await varyOf(path)).toEqual(['app-version', 'cookie', 'user-agent']);
    });

    it('repeats no name', async () => {
      expect(await varyOf('/listed')).toEqual(['app-version', 'user-agent']);
    });

    it('adds nothing to *', async () => {
      expect(await varyOf('/any')).toEqual(['*']);
    });
  });
});
