// JsendValidationPipe, with Nest's own pipe as the judge of what it passes.
import assert from 'node:assert/strict';
import { HttpException, ValidationPipe } from '@nestjs/common';
import { bodyFor, growingBodyFor, KEYS, TYPES } from './dtos.mjs';

// Past these limits, Nest's pipe may take minutes to check a value.
const MAX_JUDGED_BYTES = 5000;
const DEEP = /(\[[^\]]*){9}|(\{[^}]*){12}/;

const OPTIONS = [
  { plans: false },
  { transformOptions: { enableImplicitConversion: true } },
  { transformOptions: { enableImplicitConversion: true, exposeUnsetFields: false } },
  { transform: false },
  { whitelist: false },
  { forbidNonWhitelisted: true },
  { forbidUnknownValues: undefined },
  { stopAtFirstError: true },
  { groups: ['strict'], always: true },
  { exceptionFactory: (errors) => new HttpException({ count: errors.length }, 422) },
];

const answerOf = (pipe, text, metatype) =>
  pipe.transform(JSON.parse(text), { type: 'body', metatype }).then(
    (value) => ({ value }),
    (thrown) => ({ thrown }),
  );

export function start({ JsendValidationPipe }) {
  function draw(random) {
    const type = random.pick(TYPES);
    const options = Object.assign({}, ...OPTIONS.filter(() => random.oneIn(4)));
    const pipe = new JsendValidationPipe(options);
    const grows = random.oneIn(10);
    const fixed = random.oneIn(10) ? random.json(KEYS) : bodyFor(random, type);

    async function judge({ value, thrown }, text) {
      if (thrown instanceof HttpException) return 'refused';
      if (!thrown && (text.length > MAX_JUDGED_BYTES || DEEP.test(text))) return 'not judged';
      const nest = new ValidationPipe({ whitelist: true, transform: true, ...options });
      const expected = await answerOf(nest, text, type);
      if (thrown) {
        // class-transformer throws where it cannot convert, as from a number to a Buffer.
        const isShared = thrown.name === 'TypeError' && thrown.message === expected.thrown?.message;
        assert.ok(isShared, `crash: ${thrown.stack}`);
        return "throws as Nest's pipe does";
      }
      assert.ok(!expected.thrown, `wrong pass: Nest's pipe throws ${expected.thrown}`);
      assert.deepEqual(value, expected.value);
      return 'passed';
    }

    return {
      about: `${type.name} ${JSON.stringify(options)} (${Object.keys(options)})`,
      grows,
      text: grows ? growingBodyFor(random, type) : () => fixed,
      send: (text) => answerOf(pipe, text, type),
      judge,
    };
  }
  return { draw };
}
