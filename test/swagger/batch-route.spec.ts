import { ApiBasicAuth, ApiBearerAuth, ApiExcludeController, ApiSecurity } from '@nestjs/swagger';
import { Action, ActionService } from 'nestjs-jsend';
import { z } from 'zod';
import { call, codes } from '../support/app.js';
import { documentOf, useDocumentedApp } from '../support/documented-app.js';

@ActionService('Internal')
@ApiExcludeController()
class InternalService {
  @Action() reindex() {}
}

it('leaves out the batch route when every action is excluded', async () =>
  expect((await documentOf({ providers: [InternalService] })).paths).toEqual({}));

describe("the batch route's security", () => {
  const none = () => undefined;
  const security = async (first, second, { decorators = [], global } = {}) => {
    @ActionService('S')
    class Service {
      @Action() @first one() {}
      @Action() @second two() {}
    }
    const document = await documentOf({
      jsend: { batchRoute: { decorators } },
      providers: [Service],
      build: (builder) => {
        builder.addBearerAuth().addBasicAuth();
        return global ? builder.addSecurityRequirements(global) : builder;
      },
    });
    return document.paths['/batch'].post.security;
  };
  const bearer = { bearer: [] };
  const basic = { basic: [] };

  it('is that of any one action', async () => {
    expect(await security(ApiBearerAuth(), ApiBearerAuth())).toEqual([bearer]);
    expect(await security(ApiBearerAuth(), none)).toEqual([bearer, {}]);
    expect(await security(ApiBearerAuth(), none, { global: 'basic' })).toEqual([bearer, basic]);
  });

  it("includes the route's own", async () =>
    expect(
      await security(ApiSecurity('bearer', ['write']), none, { decorators: [ApiBasicAuth()] }),
    ).toEqual([{ ...basic, bearer: ['write'] }, basic]));

  it('offers every scheme when nothing is declared', async () => {
    expect(await security(none, none)).toEqual([{}, bearer, basic]);
    expect(await security(none, none, { global: 'basic' })).toEqual([basic]);
  });
});

describe.each(['3.0.0', '3.1.0'])("the batch route's example in OpenAPI %s", (version) => {
  @ActionService('Strict')
  class StrictService {
    @Action({
      schema: z.object({
        id: z.uuid(),
        email: z.email(),
        at: z.coerce.date(),
        password: z.string().min(12),
        initial: z.string().max(1),
        age: z.int().gt(17),
        share: z.number().gt(0).lt(1),
        role: z.enum(['admin', 'user']),
        sku: z.string().regex(/^X\d$/).meta({ example: 'X1' }),
        lines: z.array(z.object({ paid: z.boolean(), note: z.string().nullable() })).min(2),
      }),
    })
    place() {}
  }
  @ActionService('Shop')
  class ShopService {
    @Action() clear() {}
    @Action() @ApiBearerAuth() listOrders() {}
    @Action() listGoods() {}
  }
  const exampleOf = ({ paths }) =>
    paths['/batch'].post.requestBody.content['application/json'].example;
  const app = useDocumentedApp('express', { providers: [StrictService], openapi: version });

  it('has arguments that pass', async () =>
    expect(codes(await app.batch(exampleOf(app.document)))).toEqual(['success']));

  it('prefers an open call that reads and needs none', async () =>
    expect(
      exampleOf(await documentOf({ providers: [StrictService, ShopService], openapi: version })),
    ).toEqual([call('Shop.listGoods')]));
});
