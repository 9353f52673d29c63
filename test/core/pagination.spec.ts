import { CacheModule } from '@nestjs/cache-manager';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { Keyv } from 'keyv';
import { createJsendClient } from 'nestjs-jsend/client';
import { withJsend } from 'nestjs-jsend/swagger';
import { readPage, writeExamples } from '../docs/manual.js';
import { adapters, success, withApp } from '../support/app.js';
import { jsonSchemaOf, resolve, responseErrors } from '../support/openapi.js';

const files = writeExamples(readPage('docs/results.md'), 'pagination');
const { TitlesController } = jest.requireActual(files.find((file) => file.includes('titles')));
const page = { items: ['Three'], page: 2, total: 3 };

it.each(adapters)("the manual's page survives a cache, OpenAPI and the client on %s", (adapter) =>
  withApp(
    adapter,
    { imports: [CacheModule.register({ stores: [new Keyv()] })], controllers: [TitlesController] },
    async ({ app, http, url }) => {
      const get = (cache) => http.get('/titles?page=2').expect('x-cache', cache);
      await get('MISS').expect(200, success(page));
      const cached = await get('HIT').expect(200, success(page));

      const bare = SwaggerModule.createDocument(app, new DocumentBuilder().build());
      const document = withJsend(bare, app);
      const operation = document.paths['/titles'].get;
      const { data } = resolve(document, jsonSchemaOf(operation.responses[200])).properties;
      expect(resolve(document, data).required).toEqual(Object.keys(page));
      expect(responseErrors(document, operation, cached)).toEqual([]);

      const client = createJsendClient({ baseUrl: url });
      expect(await client.get('/titles', { query: { page: 2 } })).toEqual(page);
    },
  ),
);
