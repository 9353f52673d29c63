import { copyFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import ts from 'typescript';
import { root, typeErrors, writeScratchFiles } from '../../support/typescript.js';

jest.setTimeout(120_000);

it('types documented actions, their fails and explicit batches, and refuses wrong uses', () => {
  expect(
    typeErrors(
      ['actions-of.types.ts', 'batch.types.ts', 'class-batch.types.ts'].map((name) =>
        join(__dirname, name),
      ),
    ),
  ).toBe('');
});

const EXPORTS = `
  import { type ActionsOf, createJsendClient } from 'nestjs-jsend/client';

  export type Schema = { Orders: { place: { args: { sku: string }; data: 1; fails: { NO: 2 } } } };
  export const client = createJsendClient<ActionsOf<Schema>>({ baseUrl: '' });
  export const { batch, request, actions: { Orders } } = client;
  export const { isFail } = Orders.place;
  export const items = batch([{ service: 'Orders', action: 'place', args: { sku: 'a' } }]);
  export type Paths = { '/orders/{id}': Record<'get' | 'put', { responses: { 204: object } }> };
  export const routes = { ...createJsendClient<ActionsOf<Schema>, Paths>({ baseUrl: '' }) };
  export const { get, put, request: typedRequest, isFail: isAnyFail } = routes;
  export const generic = <Services>() => ({ ...createJsendClient<Services>({ baseUrl: '' }) });
  export const spread = { ...createJsendClient<{ Math: { one(): 1 } }>({ baseUrl: '' }) };
`;

it('lets a project that emits declarations export the parts of a client', () => {
  const emitDeclarations = (file, options) => {
    const program = ts.createProgram([file], {
      ...options,
      declaration: true,
      emitDeclarationOnly: true,
      skipLibCheck: true,
      module: ts.ModuleKind.NodeNext,
      types: [],
    });
    const diagnostics = [...program.getSemanticDiagnostics(), ...program.emit().diagnostics];
    return diagnostics.map(({ messageText }) => messageText);
  };
  // Only from an installed package does the compiler refuse to name a type by its inner path.
  const [app] = writeScratchFiles('client-exports', { 'app.ts': EXPORTS, 'package.json': '{}' });
  const installed = join(dirname(app), 'node_modules/nestjs-jsend');
  const library = { rootDir: join(root, 'lib'), outDir: join(installed, 'dist/cjs') };
  expect(emitDeclarations(join(root, 'lib/client/index.ts'), library)).toEqual([]);
  copyFileSync(join(root, 'package.json'), join(installed, 'package.json'));
  expect(emitDeclarations(app)).toEqual([]);
});
