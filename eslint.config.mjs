import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import globals from 'globals';
import tseslint from 'typescript-eslint';

// Each part of lib may import only from the parts before it.
const parts = [
  'core',
  'validation',
  'legacy',
  'batch',
  'module',
  'swagger',
  'database',
  'contract',
  'infer',
];
const entryPoints = ['client', 'testing'];
const forbid = (regex, message) => ({
  'no-restricted-imports': ['error', { patterns: [{ regex, message }] }],
});

export default defineConfig(
  { ignores: ['dist', 'build', 'coverage', 'sample/jsend-metadata.ts'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    // These files are only compiled. A bare expression there asks the compiler about a member.
    files: ['test/**/*.types.ts', 'test/suites/openapi/checks/*.ts'],
    rules: { '@typescript-eslint/no-unused-expressions': 'off' },
  },
  {
    files: ['lib/**/*.ts', 'sample/**/*.ts'],
    ignores: ['sample/test/**'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { project: 'tsconfig.json' } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      // Fail and error replies are made to be thrown.
      '@typescript-eslint/only-throw-error': [
        'error',
        { allow: ['JsendReply'], allowThrowingUnknown: true },
      ],
    },
  },
  {
    files: ['lib/**/*.ts'],
    plugins: { 'import-x': importX },
    settings: {
      // Without these the plugin follows no import into a TypeScript file, and finds no circle.
      'import-x/extensions': ['.ts'],
      'import-x/resolver-next': [createNodeResolver({ extensionAlias: { '.js': ['.ts'] } })],
    },
    rules: {
      'import-x/no-cycle': ['error', { includeTypes: true, ignoreExternal: true }],
      'import-x/no-self-import': 'error',
      // A rejection that nothing handles ends the process, and `void` is no handler.
      '@typescript-eslint/no-floating-promises': ['error', { ignoreVoid: false }],
      // The plugin does not follow a type that is written as import('./file.js').Name.
      'no-restricted-syntax': [
        'error',
        { selector: 'TSImportType', message: 'Use "import type" at the top of the file.' },
      ],
      'no-sequences': ['error', { allowInParentheses: false }],
    },
  },
  parts.map((part, index) => {
    const later = [...parts.slice(index + 1), ...entryPoints].join('|');
    return {
      files: [`lib/${part}/**/*.ts`],
      rules: forbid(
        `^(\\.\\./)+((${later})/|(index|jsend\\.module)\\.js)|^@nestjs/[^/]+/`,
        'Import only from earlier parts and from the public entry points of Nest.',
      ),
    };
  }),
  {
    files: ['lib/database/**/*.ts'],
    rules: forbid(
      '^(?!\\.|node:)|^(\\.\\./)+((batch|module|swagger|client|testing)/|(index|jsend\\.module)\\.js)',
      'Import only from core and validation, and no driver or ORM.',
    ),
  },
  {
    // An app that does not import an entry point must not load it.
    files: ['lib/*.ts'],
    rules: forbid(
      '^\\./(swagger|database|contract|infer)/',
      'The main entry point loads no other.',
    ),
  },
  {
    files: entryPoints.map((name) => `lib/${name}/**/*.ts`),
    rules: forbid(
      '^(?!\\./|\\.\\./(core|batch)/wire\\.js)',
      'This entry point has no dependencies.',
    ),
  },
);
