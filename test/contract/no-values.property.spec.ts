import { ConflictException, Controller, Get, Param, Query } from '@nestjs/common';
import fc from 'fast-check';
import { JsendFailException } from 'nestjs-jsend';
import { ref, schemaErrors } from '../support/openapi.js';
import { useEchoApp, useWatchedApp } from './watched-app.js';

const seed = 20_261_224;
const SECRET = /secret|73519/i;
const secret = fc.tuple(fc.string(), fc.string()).map(([a, b]) => `${a}secret${b}`);
const name = fc.constantFrom('a', 'b', 'c');

const { schema } = fc.letrec((tie) => {
  const properties = fc.dictionary(name, tie('schema'), { noNullPrototype: true });
  const several = fc.array(tie('schema'), { minLength: 1, maxLength: 3 });
  return {
    schema: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(
        { type: 'string', maxLength: 3 },
        { type: 'number', maximum: 9 },
        { enum: [1, 'a'] },
        { pattern: '^a', uniqueItems: true },
        { propertyNames: { maxLength: 1 } },
        { additionalProperties: false },
        ref('Map'),
      ),
      fc.record({ properties, required: fc.uniqueArray(name) }),
      fc.record({ properties, additionalProperties: tie('schema') }),
      fc.record({ patternProperties: fc.record({ secr: tie('schema') }) }),
      fc.record({ items: tie('schema') }),
      ...['allOf', 'anyOf', 'oneOf'].map((keyword) => fc.record({ [keyword]: several })),
    ),
  };
});

const valueWith = (key) =>
  fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(secret, fc.constantFrom(73519, 1, 'a', null)),
      fc.array(tie('value'), { maxLength: 3 }),
      fc.dictionary(fc.oneof(name, key), tie('value'), { maxKeys: 3 }),
    ),
  })).value;

describe('any schema and any data', () => {
  const schemas = { Map: { type: 'object', additionalProperties: ref('Map') } };
  const dataSchemas = JSON.parse(JSON.stringify(fc.sample(schema, { seed, numRuns: 60 })));
  const running = useEchoApp('fastify', '3.1.0', dataSchemas, schemas);
  const index = fc.nat(dataSchemas.length - 1);

  it('gives no value to a message, and the same answer as Ajv', async () => {
    const faulty = new Set();
    // A key that reads like a name is shown where it is the problem, but never as a map's key.
    const key = fc.oneof(
      secret.map((it) => `${it}@`),
      fc.constant('secretName'),
    );
    const property = fc.asyncProperty(index, valueWith(key), async (at, data) => {
      const problems = await running.send(at, data);
      const shown = problems.map((it) => it.replace(/\.secretName is not (listed|allowed)/, ''));
      expect(shown.join('\n')).not.toMatch(SECRET);
      expect(shown.join('\n')).not.toContain('cannot be checked');
      const isWrong = problems.some((it) => it.startsWith('wrong-body'));
      const errors = schemaErrors(
        { components: { schemas } },
        dataSchemas[at],
        JSON.parse(JSON.stringify(data)),
      );
      // A route's later faults may be listed already.
      if (errors.length === 0 || !faulty.has(at)) expect(isWrong).toBe(errors.length > 0);
      if (isWrong) faulty.add(at);
    });
    await fc.assert(property, { seed, numRuns: 300 });
    expect(faulty.size).toBeGreaterThan(20);
  });
});

describe('any failure', () => {
  @Controller()
  class FailingController {
    @Get(':id') fail(@Param('id') id, @Query('text') text) {
      const message = `${text}\n    at secret (${__filename}:73519:1)`;
      if (id.length % 2) throw new ConflictException(message);
      throw new JsendFailException({ [text]: text }, { message, code: text, statusCode: 410 });
    }
  }
  const running = useWatchedApp('express', { controllers: [FailingController] });

  it('is one problem for each throw, with nothing of the request or the exception', async () => {
    const property = fc.asyncProperty(secret, async (text) => {
      await running.http.get(`/${encodeURIComponent(text)}`).query({ text });
      expect(running.news().join('\n')).not.toMatch(SECRET);
    });
    await fc.assert(property, { seed, numRuns: 30 });
    expect(running.contract.problems().map(({ message }) => message)).toEqual(
      Array(2).fill(expect.stringMatching(/no-values\.property\.spec\.ts:\d\d\d?\.$/)),
    );
  });
});
