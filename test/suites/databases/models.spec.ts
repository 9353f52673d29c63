// What an ORM refuses before it asks the database. Mongoose is in mongodb.spec.ts.
import { BetterSqliteDriver } from '@mikro-orm/better-sqlite';
import { EntitySchema, MikroORM } from '@mikro-orm/core';
import { DataTypes, Sequelize } from 'sequelize';
import { errorOf, INVALID, useResponses } from './responses.js';

const { expectFail, expectUnmapped } = useResponses({});

describe('Sequelize', () => {
  const refuse = (value) => {
    throw new Error(`${value} is refused`);
  };
  const sequelize = new Sequelize({ dialect: 'sqlite', logging: false });
  const Author = sequelize.define(
    'shelf_author',
    {
      name: { type: DataTypes.TEXT, allowNull: false },
      email: { type: DataTypes.TEXT, validate: { isEmail: true } },
      handle: { type: DataTypes.TEXT, validate: { isFree: (it) => it && refuse(it) } },
    },
    {
      validate: {
        zz_rule() {
          if (this.name === 'secret') refuse(this.name);
        },
      },
    },
  );
  afterAll(() => sequelize.close());

  it('names each attribute that fails', async () => {
    const error = await errorOf(() => Author.create({ email: 'secret', handle: 'secret' }));
    await expectFail(error, INVALID, ['name', 'email', 'handle']);
  });

  it("does not send the name of a model's validator", async () => {
    await expectFail(await errorOf(() => Author.create({ name: 'secret' })), INVALID, ['_root']);
  });

  it('names the attributes of the first record that fails in bulk', async () => {
    const records = [{ name: 'Ada' }, { name: 'Bo', handle: 'secret' }];
    const error = await errorOf(() => Author.bulkCreate(records, { validate: true }));
    await expectFail(error, INVALID, ['handle']);
  });
});

describe('MikroORM', () => {
  const properties = {
    id: { type: 'number', primary: true },
    name: { type: 'string' },
    age: { type: 'number', nullable: true },
  };
  let orm;
  beforeAll(async () => {
    const entities = [new EntitySchema({ name: 'ShelfAuthor', properties })];
    const options = { dbName: ':memory:', validate: true, strict: true };
    orm = await MikroORM.init({ driver: BetterSqliteDriver, entities, ...options });
  });
  afterAll(() => orm.close());

  const add = (row) =>
    errorOf(() => {
      const em = orm.em.fork();
      em.create('ShelfAuthor', row);
      return em.flush();
    });

  it('names a property of the wrong type', async () => {
    await expectFail(await add({ name: 'Ada', age: 'secret' }), INVALID, ['age']);
  });

  it('names a required property', async () => {
    await expectFail(await add({ age: 4242 }), INVALID, ['name']);
  });

  it("leaves the app's own mistake to the usual rules", async () => {
    await expectUnmapped(await errorOf(() => orm.em.find('ShelfAuthor', {})));
  });
});
