// Bundles webpacked.cjs with one build of the package, and fails on any error of webpack's.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { promisify } from 'node:util';
import webpack from 'webpack';

const [format] = process.argv.slice(2);
const require = createRequire(import.meta.url);

function isInstalled(name) {
  try {
    return Boolean(require.resolve(name));
  } catch {
    return false;
  }
}

const stats = await promisify(webpack)({
  mode: 'none',
  target: 'node',
  entry: './webpacked.cjs',
  output: { path: resolve('webpacked'), filename: `${format}.cjs`, asyncChunks: false },
  resolve: {
    alias: { 'nestjs-jsend$': resolve(`node_modules/nestjs-jsend/dist/${format}/index.js`) },
  },
  plugins: [
    // Nest needs this for its own optional packages, and its CLI adds it. Ours get no such help.
    new webpack.IgnorePlugin({
      checkResource: (name, importer) =>
        /node_modules\/@nestjs\//.test(importer) && !name.startsWith('.') && !isInstalled(name),
    }),
  ],
});
const { errors } = stats.toJson({ all: false, errors: true });
assert.deepEqual(
  errors.map(({ message }) => message.split('\n')[0]),
  [],
);
