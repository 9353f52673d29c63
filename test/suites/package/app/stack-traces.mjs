// Run with --enable-source-maps. An error from each bundle must point at the line of TypeScript that
// threw it, and the bundles must have kept the names of what they export.
import 'reflect-metadata';
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { sourcesIn } from './source-maps.mjs';

const require = createRequire(import.meta.url);
const formats = {
  esm: (name) => import(name),
  cjs: (name) => require(name),
};
const mistakes = {
  'nestjs-jsend': ({ JsendModule }) => JsendModule.forRoot({ global: 1 }),
  'nestjs-jsend/swagger': ({ ApiFail }) => ApiFail(1),
  'nestjs-jsend/client': ({ createJsendClient }) => createJsendClient({}),
  'nestjs-jsend/testing': ({ jsendMatchers }) => jsendMatchers.toBeJsendError({}, 1),
};

function stackOf(mistake) {
  try {
    mistake();
  } catch (error) {
    return error.stack;
  }
  assert.fail('Nothing was thrown.');
}

for (const [format, load] of Object.entries(formats)) {
  for (const [entry, mistake] of Object.entries(mistakes)) {
    const exported = await load(entry);
    for (const [name, value] of Object.entries(exported)) {
      if (typeof value === 'function') assert.equal(value.name, name);
    }

    const stack = stackOf(() => mistake(exported));
    assert.doesNotMatch(stack, /nestjs-jsend\/dist\//);
    const [, source, line] = /nestjs-jsend\/(lib\/.+\.ts):(\d+)/.exec(stack) ?? assert.fail(stack);
    const { text } = sourcesIn(format).find(({ path }) => path === source);
    assert.match(text.split('\n')[line - 1], /new \w*Error\(/);
  }
}
