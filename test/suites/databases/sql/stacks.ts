// Each driver and ORM behind one interface. A spec gives what differs for its database.
import { EntitySchema as MikroOrmSchema, MikroORM } from '@mikro-orm/core';
import { eq } from 'drizzle-orm';
import { DataTypes, Sequelize } from 'sequelize';
import { DataSource, EntitySchema } from 'typeorm';
import { columnOf, mapColumns, mapModels, MODELS, type Stack, TABLES } from './tables.js';

/** `dialect` quotes a name, and writes the placeholder of the value at an index. */
export function driverStack(dialect, query, close): Stack {
  const columns = (row) => Object.keys(row).map((key) => dialect.quote(columnOf(key)));
  return {
    insert(model, row) {
      const placeholders = columns(row).map((_, index) => dialect.placeholder(index));
      const sql = `insert into ${TABLES[model]} (${columns(row)}) values (${placeholders})`;
      return query(sql, Object.values(row));
    },
    update(model, id, row) {
      const changes = columns(row).map((name, index) => `${name} = ${dialect.placeholder(index)}`);
      return query(`update ${TABLES[model]} set ${changes} where id = ${id}`, Object.values(row));
    },
    remove: (model, id) => query(`delete from ${TABLES[model]} where id = ${id}`, []),
    close,
  };
}

export async function typeOrmStack(options): Promise<Stack> {
  const entities = MODELS.map((model) => {
    const columns = mapColumns(model, ({ name, isInteger, isPrimary }) => ({
      name,
      type: isInteger ? Number : String,
      primary: isPrimary,
      nullable: !isPrimary,
    }));
    return new EntitySchema({ name: model, tableName: TABLES[model], columns });
  });
  const source = await new DataSource({ ...options, entities }).initialize();
  return {
    insert: (model, row) => source.manager.insert(model, row),
    update: (model, id, row) => source.manager.update(model, { id }, row),
    remove: (model, id) => source.manager.delete(model, { id }),
    findOrFail: (email) => source.manager.findOneByOrFail('author', { email }),
    close: () => source.destroy(),
  };
}

export function prismaStack(provider: string, adapter): Stack {
  const { PrismaClient } = jest.requireActual(`../../../../build/prisma/${provider}/client/client`);
  const prisma = new PrismaClient({ adapter });
  return {
    insert: (model, data) => prisma[model].create({ data }),
    update: (model, id, data) => prisma[model].update({ where: { id }, data }),
    remove: (model, id) => prisma[model].delete({ where: { id } }),
    findOrFail: (email) => prisma.author.findFirstOrThrow({ where: { email } }),
    close: () => prisma.$disconnect(),
  };
}

export function drizzleStack(db, { table, integer, text }): Stack {
  const tables = mapModels((model) =>
    table(
      TABLES[model],
      mapColumns(model, ({ name, isInteger }) => (isInteger ? integer(name) : text(name))),
    ),
  );
  return {
    insert: (model, row) => db.insert(tables[model]).values(row),
    update: (model, id, row) => db.update(tables[model]).set(row).where(eq(tables[model].id, id)),
    remove: (model, id) => db.delete(tables[model]).where(eq(tables[model].id, id)),
    close: () => (db.$client.end ? db.$client.end() : db.$client.close()),
  };
}

export function sequelizeStack(url: string): Stack {
  const sequelize = new Sequelize(url, { logging: false });
  const models = mapModels((model) => {
    const attributes = mapColumns(model, ({ name, isInteger, isPrimary }) => ({
      field: name,
      type: isInteger ? DataTypes.INTEGER : DataTypes.TEXT,
      primaryKey: isPrimary,
    }));
    return sequelize.define(model, attributes, { tableName: TABLES[model], timestamps: false });
  });
  return {
    insert: (model, row) => models[model].create(row),
    update: (model, id, row) => models[model].update(row, { where: { id } }),
    remove: (model, id) => models[model].destroy({ where: { id } }),
    findOrFail: (email) => models.author.findOne({ where: { email }, rejectOnEmpty: true }),
    close: () => sequelize.close(),
  };
}

export async function mikroOrmStack(options): Promise<Stack> {
  const entities = MODELS.map((model) => {
    const properties = mapColumns(model, ({ name, isInteger, isPrimary }) => ({
      fieldName: name,
      type: isInteger ? 'number' : 'string',
      primary: isPrimary,
      nullable: !isPrimary,
    }));
    return new MikroOrmSchema({ name: model, tableName: TABLES[model], properties });
  });
  const orm = await MikroORM.init({ ...options, entities });
  return {
    insert(model, row) {
      const em = orm.em.fork();
      em.create(model, row);
      return em.flush();
    },
    update: (model, id, row) => orm.em.fork().nativeUpdate(model, { id }, row),
    remove: (model, id) => orm.em.fork().nativeDelete(model, { id }),
    findOrFail: (email) => orm.em.fork().findOneOrFail('author', { email }),
    close: () => orm.close(),
  };
}
