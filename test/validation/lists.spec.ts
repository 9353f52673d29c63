import { Body, Controller, HttpException, Param, Post, UsePipes } from '@nestjs/common';
import { Type } from 'class-transformer';
import { IsInt, IsString, ValidateBy, ValidateNested } from 'class-validator';
import { Action, ActionService, JsendValidationPipe } from 'nestjs-jsend';
import { z } from 'zod';
import { adapters, call, success, useApp } from '../support/app.js';
import { logsOf, saying } from '../support/start-up.js';

class Item {
  @IsString({ always: true }) name: string;
}
class GroupedItem {
  @IsString({ groups: ['named'] }) name: string;
  @IsInt({ groups: ['counted'] }) count: number;
}
class Price {
  static schema = z.object({ n: z.number('no number').transform((n) => n * 100) });
}
class Tree {
  @ValidateNested() @ValidateNested() @Type(() => Tree) child?: Tree;
}
let lookUps = 0;
async function isFree(name) {
  lookUps++;
  return name !== 'taken';
}
class Account {
  @ValidateBy({ name: 'isFree', validator: { validate: isFree } }, { message: 'is taken' })
  name: string;
}

const exceptionFactory = async (errors) =>
  new HttpException(
    { wrong: errors.map(({ property, children }) => `${property}:${children[0].property}`) },
    422,
  );

const OPTIONS = {
  items: {},
  unplanned: { plans: false },
  loose: { whitelist: false },
  strict: { forbidNonWhitelisted: true },
  plain: { transform: false },
  first: { messages: 'first', errorHttpStatusCode: 400 },
  translated: { translate: (_message, { path, property }) => `${path} ${property}` },
  quiet: { disableErrorMessages: true },
  factory: { exceptionFactory },
  unplannedFactory: { exceptionFactory, plans: false },
  grouped: { items: GroupedItem, groups: ['counted'] },
  prices: { items: Price },
  accounts: { items: Account },
  trees: { items: Tree },
  unplannedTrees: { items: Tree, plans: false },
};

const listControllers = Object.entries(OPTIONS).map(([name, options]) => {
  const pipe = new JsendValidationPipe({ items: Item, ...options });
  @Controller(name)
  @ActionService(name)
  class Lists {
    @Post() @Action() add(@Body(pipe) list: Item[]) {
      return { list, areInstances: list.every((item) => item instanceof Item) };
    }
  }
  return Lists;
});

@Controller('shops')
class Shops {
  @Post(':id')
  @UsePipes(new JsendValidationPipe({ items: Item }))
  add(@Param('id') id: number, @Body() list: Item[]) {
    return { id, list };
  }
}

const tree = (levels) => (levels === 1 ? {} : { child: tree(levels - 1) });
const times = (length, value) => Array.from({ length }, () => value);
const NO_STRING = ['name must be a string'];

describe.each(adapters.flatMap((adapter) => [true, false].map((on) => [adapter, on])))(
  'a list under `items` on %s, with validation: %s',
  (adapter, validation) => {
    const app = useApp(adapter, {
      jsend: { validation },
      controllers: [...listControllers, Shops],
    });

    /** The `data` of the route, which a call to that route must get too. */
    async function send(name, body, status) {
      const response = await app.http.post(`/${name}`).send(body).expect(status);
      const [item] = await app.batch([call(`${name}.add`, { body })]);
      expect(item.status).toBe(response.body.status);
      expect(item.data).toEqual(response.body.data);
      return item.data;
    }

    it.each([
      ['items', { list: [{ name: 'a' }], areInstances: true }],
      ['unplanned', { list: [{ name: 'a' }], areInstances: true }],
      ['loose', { list: [{ name: 'a', extra: 1 }], areInstances: true }],
      ['plain', { list: [{ name: 'a' }], areInstances: false }],
    ])('hands the elements to %s', async (name, expected) =>
      expect(await send(name, [{ name: 'a', extra: 1 }], 201)).toEqual(expected),
    );

    it('accepts an empty list', async () =>
      expect((await send('items', [], 201)).list).toEqual([]));

    it.each([
      ['items', 412, { '1.name': NO_STRING }],
      ['unplanned', 412, { '1.name': NO_STRING }],
      ['strict', 412, { '0.extra': ['property extra should not exist'], '1.name': NO_STRING }],
      ['first', 400, { '1.name': NO_STRING[0] }],
      ['translated', 412, { '1.name': ['1.name name'] }],
      ['quiet', 412, { _root: ['is invalid'] }],
      ['factory', 422, { wrong: ['1:name'] }],
      ['unplannedFactory', 422, { wrong: ['1:name'] }],
    ])('refuses with the options of %s', async (name, status, expected) =>
      expect(await send(name, [{ name: 'a', extra: 1 }, { name: 7 }], status)).toEqual(expected),
    );

    it('runs the rules of the given groups', async () =>
      expect(await send('grouped', [{ name: 7 }], 412)).toEqual({
        '0.count': ['count must be an integer number'],
      }));

    it.each([[{ name: 'a' }], [{ 0: { name: 'a' }, length: 1 }], [undefined]])(
      'refuses the body %j',
      async (body) =>
        expect(await send('items', body, 412)).toEqual({ _root: ['must be an array'] }),
    );

    it.each(['items', 'factory'])('refuses an element of %s that is no object', async (name) => {
      const refused = ['must be an object'];
      expect(await send(name, [null, 'a', [{ name: 'a' }], {}], 412)).toEqual({
        0: refused,
        1: refused,
        2: refused,
        '3.name': NO_STRING,
      });
    });

    it('runs a static schema once for each element', async () => {
      expect((await send('prices', [{ n: 1 }, { n: 2 }], 201)).list).toEqual([
        { n: 100 },
        { n: 200 },
      ]);
      expect(await send('prices', [{ n: 1 }, {}], 412)).toEqual({ '1.n': ['no number'] });
    });

    it('waits for asynchronous rules', async () =>
      expect(await send('accounts', [{ name: 'a' }, { name: 'taken' }], 412)).toEqual({
        '1.name': ['is taken'],
      }));

    it('checks the other parameters as usual', () =>
      app.http
        .post('/shops/7')
        .send([{ name: 'a', extra: 1 }])
        .expect(201, success({ id: 7, list: [{ name: 'a' }] })));

    it('stops once the field map is full', async () => {
      lookUps = 0;
      const { body } = await app.http.post('/accounts').send(times(3000, { name: 'taken' }));
      expect(Object.keys(body.data)).toHaveLength(101);
      expect(body.data._root).toEqual(['has more invalid fields than the 100 listed']);
      expect(lookUps).toBe(101);
    });

    it('refuses a list that nests too deep, before any rule runs', async () => {
      lookUps = 0;
      const { body } = await app.http.post('/accounts').send([{ name: 'a' }, tree(256)]);
      expect(body.data).toEqual({ _root: ['must not nest deeper than 256 levels'] });
      expect(lookUps).toBe(0);
    });

    it('adds up the repeated checks of all elements', async () => {
      await app.http
        .post('/unplannedTrees')
        .send([tree(11)])
        .expect(201);
      const { body } = await app.http.post('/unplannedTrees').send(times(500, tree(11)));
      expect(body.data).toEqual({ _root: [saying('checked more than 10 times')] });
    });

    it('stops repeating checks in a plan', () =>
      app.http
        .post('/trees')
        .send(times(300, tree(25)))
        .expect(201));
  },
);

describe('the option `items`', () => {
  it.each([[undefined], [null], ['Item'], [[Item]], [() => Item], [String], [Price.schema]])(
    'must be a DTO class (%#)',
    (items) =>
      expect(() => new JsendValidationPipe({ items })).toThrow('"items" must be a DTO class'),
  );

  it('excludes `expectedType`', () =>
    expect(() => new JsendValidationPipe({ items: Item, expectedType: Item })).toThrow(
      'only one of "items" and "expectedType"',
    ));

  it('gives a warning for a class whose fields would all be dropped', async () => {
    class Bare {}
    @Controller()
    class Bares {
      @Post('bare') bare(@Body(new JsendValidationPipe({ items: Bare })) list: Bare[]) {
        return list;
      }
      @Post('price') price(@Body(new JsendValidationPipe({ items: Price })) list: Price[]) {
        return list;
      }
    }
    expect(await logsOf({ jsend: { validation: true }, controllers: [Bares] })).toEqual([
      saying('Bares.bare', 'Bare has no validation rules'),
    ]);
  });
});
