import { Controller, Get } from '@nestjs/common';
import fc from 'fast-check';
import { useApp } from '../../support/app.js';
import { ref, responseErrors } from '../../support/openapi.js';
import {
  among,
  describeApp,
  either,
  http,
  listOf,
  metadataOf,
  NULL,
  NUMBER,
  object,
  TEXT,
  VERSIONS,
} from './metadata.fixtures.js';

const seed = Number(process.env.SEED ?? 2026);

@Controller()
class Things {
  @Get() find() {}
}
const app = useApp('express', { controllers: [Things] });
const types = { node: { name: 'Node', schema: object({ next: either(ref('node'), NULL) }) } };

/** A schema of the metadata, and a value that fits it. */
const { typed } = fc.letrec((tie) => ({
  typed: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(
      [TEXT, 'a'],
      [NUMBER, 1],
      [NULL, null],
      [{}, [null]],
      [among('a', 'b'), 'b'],
      [ref('node'), { next: { next: null } }],
    ),
    tie('typed').map(([schema]) => [either(schema, NULL), null]),
    tie('typed').map(([schema, value]) => [listOf(schema), [value]]),
    tie('typed').map(([schema, value]) => [object({ message: schema }), { message: value }]),
    fc.tuple(tie('typed'), tie('typed')).map(([[a], [b, value]]) => [either(a, b), value]),
  ),
}));

it.each(VERSIONS)('a value of an inferred type fits the document of OpenAPI %s', (version) =>
  fc.assert(
    fc.property(typed, ([data, value]) => {
      const failures = [
        { kind: 'reply', name: 'Refused', status: 'fail', data },
        http('ConflictException', 409, object({ reason: data })),
      ];
      const find = { results: [{ kind: 'data', data }], failures };
      const metadata = metadataOf({ Things: { find } }, types);
      const document = describeApp(app, { metadata }, version);
      const responses = [
        { status: 200, body: { status: 'success', data: value } },
        { status: 412, body: { status: 'fail', code: 412, data: value } },
        { status: 409, body: { status: 'fail', code: 409, data: { reason: value } } },
      ];
      const operation = document.paths['/'].get;
      expect(responses.flatMap((it) => responseErrors(document, operation, it))).toEqual([]);
    }),
    { seed, numRuns: 60 },
  ),
);
