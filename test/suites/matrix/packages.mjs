import { manifest } from '../../support/workspace.mjs';

// The versions that go with each Nest, where a package of Nest's does not share its major.
const COMPANIONS = {
  10: {
    '@apollo/server': '^4',
    '@fastify/compress': '^7',
    '@fastify/rate-limit': '^9',
    '@nestjs/apollo': '^12',
    '@nestjs/cache-manager': '^3',
    '@nestjs/graphql': '^12',
    '@nestjs/mapped-types': '^2',
    '@nestjs/swagger': '^8',
    '@nestjs/throttler': '^6',
    'class-validator': '^0.14',
    express: '^4',
  },
  11: {
    '@nestjs/apollo': '^13',
    '@nestjs/cache-manager': '^3',
    '@nestjs/graphql': '^13',
    '@nestjs/mapped-types': '^2',
    '@nestjs/throttler': '^6',
  },
};

// The least version of the peer range, with the reflect-metadata that it names.
export const OLDEST_SWAGGER = { '@nestjs/swagger': '7.0.0', 'reflect-metadata': '^0.1.13' };

const TOOLS =
  /eslint|prettier|publint|arethetypeswrong|api-extractor|playwright|openapi-typescript|rolldown/;
const ABSENT = {
  10: ['@nestjs/cli', '@nestjs/platform-node', '@as-integrations/express5'],
  11: ['@nestjs/cli', '@nestjs/platform-node'],
};

/** The checkout's development packages, as an app on that Nest would have them. */
export function packagesForNest(major) {
  const entries = Object.entries(manifest.devDependencies)
    .filter(([name]) => !TOOLS.test(name) && !ABSENT[major].includes(name))
    .map(([name, range]) => [name, name.startsWith('@nestjs/') ? `^${major}` : range]);
  return { ...Object.fromEntries(entries), ...COMPANIONS[major] };
}
