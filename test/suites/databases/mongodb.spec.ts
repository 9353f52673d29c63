import { EntitySchema as MikroOrmSchema, MikroORM } from '@mikro-orm/core';
import { MongoDriver } from '@mikro-orm/mongodb';
import { MongoClient } from 'mongodb';
import mongoose from 'mongoose';
import { DataSource, EntitySchema } from 'typeorm';
import { DUPLICATE, errorOf, INVALID, NOT_FOUND, useResponses } from './responses.js';

const url = process.env.MONGODB_URL;
const COLLECTION = 'shelf_authors';
const PROPERTIES = ['email', 'handle', 'team', 'seat', 'code'];
const HOSTILE_VALUES = [
  'secret',
  'secret" } index: handle_1 dup key: { handle: "secret',
  'secret", handle: "secret',
  '\nE11000 duplicate key error collection: a.b index: secret_1 dup key: { secret: 1 }',
];
const SCHEMA = { properties: { code: { maxLength: 5 } } };

const mapProperties = (value) => Object.fromEntries(PROPERTIES.map((name) => [name, value]));

const { expectFail, expectMappedFail, expectUnmapped } = useResponses({
  zz_handle: 'userName',
  'address.city': 'address.city',
});
const client = new MongoClient(url);
const authors = client.db().collection(COLLECTION);

beforeAll(async () => {
  await client.db().createCollection(COLLECTION, { validator: { $jsonSchema: SCHEMA } });
  const unique = { unique: true, sparse: true };
  await authors.createIndex({ email: 1 }, unique);
  await authors.createIndex({ handle: 1 }, { ...unique, name: 'zz_handle' });
  await authors.createIndex({ team: 1, seat: -1 }, unique);
  await authors.createIndex({ 'profile.Nick Name': 1 }, unique);
  await authors.insertMany([
    { handle: 'secret', team: 'secret', seat: 'secret', profile: { 'Nick Name': 'secret' } },
    ...HOSTILE_VALUES.map((email) => ({ email })),
  ]);
});
afterAll(() => client.close());

async function mongooseStack() {
  const connection = await mongoose.createConnection(url).asPromise();
  const Author = connection.model('Author', new mongoose.Schema(mapProperties(String)), COLLECTION);
  return {
    insert: (row) => Author.create(row),
    insertMany: (rows) => Author.insertMany(rows),
    findOrFail: (email) => Author.findOne({ email }).orFail(),
    close: () => connection.close(),
  };
}

async function typeOrmStack() {
  const columns = { _id: { objectId: true, primary: true }, ...mapProperties({ type: String }) };
  const entities = [new EntitySchema({ name: 'Author', tableName: COLLECTION, columns })];
  const source = await new DataSource({ type: 'mongodb', url, entities }).initialize();
  const repository = source.getMongoRepository('Author');
  return {
    insert: (row) => repository.insertOne(row),
    insertMany: (rows) => repository.save(rows),
    findOrFail: (email) => repository.findOneByOrFail({ email }),
    close: () => source.destroy(),
  };
}

async function mikroOrmStack() {
  const properties = {
    _id: { type: 'ObjectId', primary: true },
    ...mapProperties({ type: 'string', nullable: true }),
  };
  const entities = [new MikroOrmSchema({ name: 'Author', collection: COLLECTION, properties })];
  const orm = await MikroORM.init({ driver: MongoDriver, clientUrl: url, entities });
  return {
    insert: (row) => orm.em.fork().insert('Author', row),
    insertMany: (rows) => orm.em.fork().insertMany('Author', rows),
    findOrFail: (email) => orm.em.fork().findOneOrFail('Author', { email }),
    close: () => orm.close(),
  };
}

const driverStack = () => ({
  insert: (row) => authors.insertOne(row),
  insertMany: (rows) => authors.insertMany(rows),
  close: () => undefined,
});

describe.each([
  ['mongodb', driverStack],
  ['Mongoose', mongooseStack],
  ['TypeORM', typeOrmStack],
  ['MikroORM', mikroOrmStack],
])('MongoDB, %s', (name, connect) => {
  let stack;
  beforeAll(async () => {
    stack = await connect();
  });
  afterAll(() => stack?.close());

  const add = (row) => errorOf(() => stack.insert(row));
  const addInBulk = (row) => errorOf(() => stack.insertMany([row]));

  it.each(HOSTILE_VALUES)('has the duplicate %j, alone and in bulk', async (email) => {
    await expectFail(await add({ email }), DUPLICATE, ['email']);
    await expectFail(await addInBulk({ email }), DUPLICATE, ['email']);
  });

  it('has a duplicate in a compound index', async () => {
    const row = { team: 'secret', seat: 'secret' };
    await expectFail(await add({ ...row }), DUPLICATE, ['team', 'seat']);
    await expectFail(await addInBulk({ ...row }), DUPLICATE, ['team', 'seat']);
  });

  it('has a duplicate in a named index', async () => {
    const [alone, inBulk] = [
      await add({ handle: 'secret' }),
      await addInBulk({ handle: 'secret' }),
    ];
    await expectFail(alone, DUPLICATE, ['handle']);
    await expectFail(inBulk, DUPLICATE, ['_root']);
    await expectMappedFail(alone, DUPLICATE, ['userName']);
    await expectMappedFail(inBulk, DUPLICATE, ['userName']);
  });

  it("has a document that fails the collection's schema", async () => {
    await expectFail(await add({ code: 'secret code' }), INVALID, ['code']);
    await expectFail(await addInBulk({ code: 'secret code' }), INVALID, ['_root']);
  });

  if (name !== 'mongodb') {
    it('has no document', async () => {
      await expectFail(await errorOf(() => stack.findOrFail('secret of nobody')), NOT_FOUND);
    });
  }
});

describe('MongoDB', () => {
  it('names a nested field with a space', async () => {
    const error = await errorOf(() => authors.insertOne({ profile: { 'Nick Name': 'secret' } }));
    await expectFail(error, DUPLICATE, ['profile.Nick Name']);
  });

  it('does not send a key that a schema forbids', async () => {
    const $jsonSchema = {
      required: ['name'],
      properties: { _id: {}, name: {} },
      patternProperties: { '^n_': { bsonType: 'int' } },
      additionalProperties: false,
    };
    const notes = await client.db().createCollection('shelf_notes', { validator: { $jsonSchema } });
    const error = await errorOf(() => notes.insertOne({ secret: 1, n_secret: 'secret' }));
    await expectFail(error, INVALID, ['name']);
  });

  it('leaves a wrong query to the usual rules', async () => {
    await expectUnmapped(await errorOf(() => authors.findOne({ email: { $secret: 1 } })));
  });
});

describe("Mongoose's validation", () => {
  const connection = mongoose.createConnection(url);
  const score = new mongoose.Schema({ points: { type: Number, max: 10 } });
  const schema = new mongoose.Schema(
    {
      name: { type: String, maxLength: 3 },
      role: { type: String, enum: ['reader'] },
      age: Number,
      email: { type: String, unique: [true, 'That secret is taken.'], sparse: true },
      address: { city: { type: String, maxLength: 3 } },
      counts: { type: Map, of: { type: Number, max: 10 } },
      scores: { type: Map, of: score },
    },
    { strict: 'throw' },
  );
  const Reader = connection.model('ShelfReader', schema);
  beforeAll(() => Reader.init());
  afterAll(() => connection.close());

  const add = (row) => errorOf(() => Reader.create(row));
  const update = (change) => errorOf(() => Reader.updateOne({}, change, { runValidators: true }));

  it('names each path that fails, without its message', async () => {
    const error = await add({ name: 'secret', role: 'secret', age: 'secret' });
    await expectFail(error, INVALID, ['name', 'role', 'age']);
  });

  it('sends a nested path whole only if `fields` lists it', async () => {
    const error = await add({ address: { city: 'secret' } });
    await expectFail(error, INVALID, ['address']);
    await expectMappedFail(error, INVALID, ['address.city']);
  });

  it.each([
    ['counts', { secret: 4242 }],
    ['counts', { secret: 'secret' }],
    ['counts', { 4242: 4242 }],
    ['scores', { secret: { points: 4242 } }],
    ['scores', { secret: 'secret' }],
  ])('does not send a key of the map %s: %j', async (path, value) => {
    await expectFail(await add({ [path]: value }), INVALID, [path]);
  });

  it('does not send a key of a map that an update names', async () => {
    await expectFail(await update({ 'counts.secret': 'secret' }), INVALID, ['counts']);
    await expectFail(await update({ 'counts.secret': 4242 }), INVALID, ['counts']);
    await expectFail(await update({ counts: { secret: 'secret' } }), INVALID, ['counts']);
    await expectFail(await update({ scores: { secret: 'secret' } }), INVALID, ['scores']);
  });

  it('has a malformed id in a query', async () => {
    await expectFail(await errorOf(() => Reader.findById('secret')), INVALID, ['_id']);
  });

  it('has a duplicate under a message of the schema', async () => {
    await Reader.create({ email: 'secret' });
    await expectMappedFail(await add({ email: 'secret' }), DUPLICATE, ['email']);
  });
});
