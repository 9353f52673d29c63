import { All, Controller, Param, Req } from '@nestjs/common';
import { createJsendClient } from 'nestjs-jsend/client';
import { adapters, useApp } from '../support/app.js';
import { recordingFetch, rejection } from '../support/client.js';

@Controller()
class Routes {
  @All('orgs/:org/posts/:id') read(@Param() params, @Req() { query }) {
    return { ...params, ...query };
  }
}

const PATH = '/orgs/{org}/posts/{id}';

describe.each(adapters)("the client's params on %s", (adapter) => {
  const app = useApp(adapter, { controllers: [Routes] });
  let client;
  let fetch;
  beforeEach(() => {
    fetch = recordingFetch();
    client = createJsendClient({ baseUrl: app.url, fetch });
  });

  it('fills the path of each method', async () => {
    const options = { params: { org: 'a', id: 0 }, query: { q: 'b' } };
    const answers = await Promise.all([
      client.get(PATH, options),
      client.delete(PATH, options),
      ...['post', 'put', 'patch'].map((method) => client[method](PATH, {}, options)),
      client.request('GET', PATH, options).then(({ envelope }) => envelope.data),
    ]);
    expect(answers).toEqual(Array(6).fill({ org: 'a', id: '0', q: 'b' }));
  });

  it.each(['a/b', '../x', '?q=1#x', '%2e%2e', '...', '{id}', '$&', ' €\\', false])(
    'gives the route %j as it is',
    async (org) => {
      expect(await client.get(PATH, { params: { org, id: 1 } })).toEqual({
        org: String(org),
        id: '1',
      });
    },
  );

  it.each([
    ...[undefined, null, '', '.', '..', ['..'], {}].map((id) => [{ org: 'a', id }, 'id']),
    [{ id: 1 }, 'org'],
    [undefined, 'org'],
  ])('refuses %j, and sends nothing', async (params, name) => {
    const error = await rejection(client.delete(PATH, { params }));
    expect(error).toBeInstanceOf(TypeError);
    expect(error.message).toMatch(`"params.${name}"`);
    expect(fetch.sent).toEqual([]);
  });

  it('takes no inherited value', async () => {
    expect(await rejection(client.get('/{constructor}', { params: {} }))).toBeInstanceOf(TypeError);
  });

  it('leaves the braces of a query or a GUID alone', async () => {
    expect(await client.get('/orgs/{0-1}/posts/2?q={id}')).toEqual({
      org: '{0-1}',
      id: '2',
      q: '{id}',
    });
  });
});
