import {
  Controller,
  Get,
  NotFoundException,
  Post,
  UseGuards,
  VersioningType,
} from '@nestjs/common';
import { Action, ActionService } from 'nestjs-jsend';
import { adapters, call, codes, success, useApp, withApp } from '../support/app.js';
import { legacy, wrapped } from './legacy.fixtures.js';

@ActionService('Math')
class MathService {
  @Action() one() {
    return 1;
  }
  @Action() missing() {
    throw new NotFoundException();
  }
}

@ActionService('Posts')
@Controller('posts')
class PostsController {
  @Action() @Get('one') one() {
    return 1;
  }
  @Action() @Get('missing') missing() {
    throw new NotFoundException();
  }
  @Action() @Get('denied') @UseGuards({ canActivate: () => false }) denied() {}
}

const unlessDenied = { canActivate: (context) => !context.getArgByIndex(0).headers.deny };
const batchRoute = { decorators: [UseGuards(unlessDenied)] };

const configs = {
  'when chooses every request': {
    path: '/api/batch',
    jsend: { batchRoute, legacy },
    setup: (app) => app.setGlobalPrefix('api'),
  },
  'exclude covers its path': {
    path: '/v1/batch',
    jsend: { batchRoute, legacy: { ...legacy, when: undefined }, exclude: ['v1/*'] },
    setup: (app) => app.enableVersioning({ type: VersioningType.URI, defaultVersion: '1' }),
  },
};

describe.each(adapters)('on %s', (adapter) => {
  describe.each(Object.entries(configs))(
    'the batch route, where %s',
    (_name, { path, ...rest }) => {
      const app = useApp(adapter, { ...rest, providers: [MathService] });

      it('sends JSend for the batch and its calls', async () => {
        const calls = [call('Math.one'), call('Math.missing')];
        const { body } = await app.http.post(path).send(calls).expect(200);
        expect(body.status).toBe('success');
        expect(codes(body.data)).toEqual(['success', 404]);
      });

      it("sends its guard's failure as JSend", async () => {
        const { body } = await app.http.post(path).set('deny', '1').send([]).expect(403);
        expect(body.status).toBe('fail');
      });

      it.each(['[{', '{"no":"calls"}'])('refuses the body %s with JSend', async (text) => {
        expect((await app.http.post(path).type('json').send(text)).body.status).toBe('fail');
      });

      it('leaves other methods at its path to the old filter', async () => {
        expect((await app.http.get(path).expect(404)).body.success).toBe(false);
      });
    },
  );

  it('gives a call to a route JSend, and an old request to that route the old shape', async () => {
    const when = jest.fn(() => true);
    const config = { jsend: { legacy: { ...legacy, when } }, controllers: [PostsController] };
    await withApp(adapter, config, async ({ batch, http }) => {
      const items = await batch(['one', 'missing', 'denied'].map((it) => call(`Posts.${it}`)));
      expect(items[0]).toMatchObject(success(1));
      expect(codes(items)).toEqual(['success', 404, 403]);
      expect(when).not.toHaveBeenCalled();
      await http.get('/posts/one').expect(200, wrapped(1));
    });
  });

  it.each([{}, false])("serves the app's own POST /batch as before: %j", async (batchRoute) => {
    @Controller('batch')
    class ImportController {
      @Post() @UseGuards(unlessDenied) import() {
        return 1;
      }
    }
    const config = { jsend: { legacy, batchRoute }, controllers: [ImportController] };
    await withApp(adapter, config, async ({ http }) => {
      await http.post('/batch').expect(201, wrapped(1));
      expect((await http.post('/batch').set('deny', '1').expect(403)).body.success).toBe(false);
    });
  });
});
