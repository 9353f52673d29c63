import 'reflect-metadata';

const PEERS = [
  '@nestjs/swagger',
  'class-validator',
  'class-transformer',
  'class-transformer/cjs/storage.js',
];

it('only the Swagger entry point loads optional peers on import', async () => {
  const loaded = [];
  for (const name of PEERS) {
    jest.doMock(name, () => {
      loaded.push(name);
      return {};
    });
  }
  await import('nestjs-jsend');
  await new Promise(setImmediate);
  expect(loaded).toEqual([]);

  await import('nestjs-jsend/swagger');
  await new Promise(setImmediate);
  expect(loaded.sort()).toEqual(['@nestjs/swagger', 'class-transformer/cjs/storage.js']);
});
