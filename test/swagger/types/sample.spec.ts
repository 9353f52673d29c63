import { AppModule } from '../../../sample/app.module.js';
import { createOpenApi } from '../../../sample/openapi.js';
import { withApp } from '../../support/app.js';
import { generateTypes, typeErrors, writeScratchFiles } from '../../support/typescript.js';

jest.setTimeout(120_000);

const USAGE = `
  import { expectType } from '../../test/support/expect-type.js';
  import type { components, paths } from './generated.js';

  type Json<Holder> = Holder extends { content: { 'application/json': infer Body } } ? Body : never;
  type Post = { id: number; title: string; body: string; tags: string[]; locked: boolean; createdAt: string };

  declare const one: Json<paths['/posts/{id}']['get']['responses'][200]>;
  expectType<'success'>()(one.status);
  expectType<Post>()(one.data);
  declare const all: Json<paths['/posts']['get']['responses'][200]>;
  expectType<Post[]>()(all.data);
  declare const page: Json<paths['/posts/search']['get']['responses'][200]>;
  expectType<Post[]>()(page.data.items);
  declare const refused: Json<paths['/posts']['post']['responses'][412]>;
  expectType<'fail'>()(refused.status);
  declare const call: components['schemas']['CommentsAddCall'];
  expectType<{ postId: number; text: string }>()(call.args);
`;

it("lets openapi-typescript type the sample's data in full", async () => {
  const document = await withApp('express', { jsend: false, imports: [AppModule] }, ({ app }) =>
    createOpenApi(app),
  );
  const generated = generateTypes(document);
  expect(
    typeErrors(
      writeScratchFiles('openapi-types', { 'generated.ts': generated, 'usage.ts': USAGE }),
    ),
  ).toBe('');
});
