// Nest 12 is ESM only, and Jest on Node 20 cannot require ESM, so these packages are transformed.
// PGlite and @fastify/cookie are CommonJS but use import(), which Jest cannot run either.
const transformedPackages = [
  '@nestjs',
  '@electric-sql',
  '@fastify/cookie',
  'path-to-regexp',
  'cookie',
  'file-type',
];

/** @type {import('jest').Config} */
module.exports = {
  testEnvironment: 'node',
  roots: ['<rootDir>/test', '<rootDir>/sample'],
  testMatch: ['**/*.spec.ts'],
  // These have packages or servers of their own, and a script that provides them.
  testPathIgnorePatterns: ['<rootDir>/test/suites/'],
  testTimeout: 30_000,
  transform: {
    '\\.(ts|[cm]?js)$': [
      '@swc/jest',
      {
        jsc: {
          target: 'es2022',
          parser: { syntax: 'typescript', decorators: true },
          transform: {
            legacyDecorator: true,
            decoratorMetadata: true,
            useDefineForClassFields: false,
          },
        },
        module: { type: 'commonjs' },
        // Inline maps would be parsed again with the code, in each spec.
        sourceMaps: true,
      },
    ],
  },
  transformIgnorePatterns: [
    `/node_modules/(?!(.*/node_modules/)?(${transformedPackages.join('|')})/)`,
  ],
  moduleNameMapper: {
    '^nestjs-jsend$': '<rootDir>/lib/index.ts',
    '^nestjs-jsend/(.*)$': '<rootDir>/lib/$1/index.ts',
    '^(\\.{1,2}/.*)\\.js$': ['$1.js', '$1.ts'],
  },
  collectCoverageFrom: ['lib/**/*.ts'],
};
