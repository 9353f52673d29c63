import { Type } from 'class-transformer';
import { IsInt, IsOptional, IsString, Min, MinLength, ValidateNested } from 'class-validator';
import fc from 'fast-check';
import { JsendValidationPipe } from 'nestjs-jsend';
import { z } from 'zod';

const seed = Number(process.env.SEED ?? 2026);
const numRuns = Number(process.env.RUNS ?? 400);

class Part {
  @IsInt() @Min(0) count: number;
}
class Rules {
  @IsString() @MinLength(2, { groups: ['long'] }) name: string;
  @IsOptional() @ValidateNested() @Type(() => Part) parts?: Part[];
}
class Schema {
  static schema = z.object({ name: z.string().trim(), parts: z.unknown().optional() });
}
class Both extends Rules {
  static schema = Schema.schema;
}

const mostly = (usual, other) => fc.oneof({ arbitrary: usual, weight: 9 }, other);
// Alone, a field with an empty name is listed as `_root`, so its place in a list cannot be told.
const junk = fc.jsonValue({ maxDepth: 1 }).filter((it) => !JSON.stringify(it).includes('"":'));
const part = fc.record({ count: mostly(fc.nat(), junk) });
const element = fc.record(
  {
    name: mostly(fc.string(), junk),
    parts: mostly(fc.array(part, { maxLength: 2 }), junk),
    extra: junk,
    prototype: junk,
  },
  { requiredKeys: ['name'] },
);
const lists = fc.array(mostly(element, junk), { maxLength: 5 }).map((it) => JSON.stringify(it));
const pipeOptions = fc.record(
  {
    whitelist: fc.boolean(),
    forbidNonWhitelisted: fc.boolean(),
    transform: fc.boolean(),
    plans: fc.boolean(),
    stopAtFirstError: fc.boolean(),
    skipMissingProperties: fc.boolean(),
    groups: fc.constant(['long']),
  },
  { requiredKeys: [] },
);

const outcome = (pipe, value, metatype) =>
  pipe.transform(value, { type: 'body', metatype }).then(
    (checked) => ({ checked }),
    (exception) => ({ fields: exception.getResponse().data }),
  );

async function oneByOne(list, type, options) {
  const pipe = new JsendValidationPipe(options);
  const [checked, fields] = [[], {}];
  for (const [index, value] of list.entries()) {
    const isObject = typeof value === 'object' && value !== null && !Array.isArray(value);
    const alone = isObject
      ? await outcome(pipe, value, type)
      : { fields: { _root: ['must be an object'] } };
    checked.push(alone.checked);
    for (const [name, messages] of Object.entries(alone.fields ?? {})) {
      fields[name === '_root' ? index : `${index}.${name}`] = messages;
    }
  }
  return Object.keys(fields).length > 0 ? { fields } : { checked };
}

it('checks a list as it checks each element alone', async () => {
  const seen = { checked: 0, fields: 0 };
  const types = fc.constantFrom(Rules, Schema, Both);
  await fc.assert(
    fc.asyncProperty(lists, types, pipeOptions, async (json, items, options) => {
      const pipe = new JsendValidationPipe({ ...options, items });
      const whole = await outcome(pipe, JSON.parse(json), Array);
      expect(whole).toStrictEqual(await oneByOne(JSON.parse(json), items, options));
      seen[Object.keys(whole)[0]]++;
    }),
    { seed, numRuns },
  );
  expect(Math.min(seen.checked, seen.fields)).toBeGreaterThan(numRuns / 10);
});
