// The installs that the projects share. Each gets the packed package, as a user does.
import { asInCheckout, createWorkspace, nest } from '../../support/workspace.mjs';

const SHARED = asInCheckout('@types/node', 'ajv', 'class-transformer', 'class-validator');
const DATABASE = {
  '@electric-sql/pglite-socket': '^0.3.4',
  '@prisma/adapter-pg': '^7.10.1',
  '@prisma/client': '^7.10.1',
  pg: '^8.23.1',
  prisma: '^7.10.1',
  typeorm: '^1.1.4',
};

const INSTALLS = {
  nest12: {
    ...nest(12, 'express'),
    ...asInCheckout('@nestjs/cli', '@nestjs/swagger', '@swc/core', 'typescript'),
    '@rspack/core': '^2.1.10',
    '@swc/cli': '^0.8',
    'tsconfig-paths-webpack-plugin': '^4.2',
    'webpack-node-externals': '^3',
    ...SHARED,
    ...DATABASE,
  },
  nest11: {
    ...nest(11, 'express'),
    '@nestjs/cli': '^11',
    '@nestjs/swagger': '^11',
    'ts-loader': '^9.5',
    typescript: '^5.7',
    ...SHARED,
  },
  typescript50: { typescript: '~5.0.4' },
};

const folders = {};

/** Installs on first use, and gives the folder. */
export function install(name, tarball) {
  const packageJson = {
    dependencies: { 'nestjs-jsend': `file:${tarball}`, ...INSTALLS[name] },
    scarfSettings: { enabled: false },
  };
  const parent = process.env.INFER_SUITE_DIR || undefined;
  return (folders[name] ??= createWorkspace(name, packageJson, { parent }));
}
