// What TypeORM 1, Sequelize 6, MikroORM 6 and Mongoose 9 refuse without the database. Their
// messages quote values, so none is sent. Guarded by test/suites/databases.
import { type Dictionary, isRecord } from '../../core/support/values.js';
import { textOf, type Violation } from '../violation.js';

const NOT_FOUND: Violation = { kind: 'notFound' };
// The property comes before the value. Any other ValidationError of MikroORM is the app's mistake.
const MIKRO_ORM_PROPERTY =
  /^(?:Trying to set [\w$]+\.([\w$]+) of type |Value for [\w$]+\.([\w$]+) is required, )/;

export function readTypeOrm(error: Dictionary): Violation | undefined {
  return 'entityClass' in error && 'criteria' in error ? NOT_FOUND : undefined;
}

export function readSequelize({ name, errors }: Dictionary): Violation | undefined {
  if (name === 'SequelizeEmptyResultError') return NOT_FOUND;
  if (name !== 'SequelizeValidationError' || !Array.isArray(errors)) return undefined;
  const items = errors.filter(isRecord);
  // With no items, it is a wrapper of a driver's error that has been read already.
  if (items.length === 0) return undefined;
  const columns = items.map((item) => (isAboutAttribute(item) ? textOf(item.path) : '_root'));
  return { kind: 'invalid', columns };
}

/** For a validator of the whole model, `path` is the validator's name. */
function isAboutAttribute({ path, instance }: Dictionary): boolean {
  const attributes = isRecord(instance) ? instance.rawAttributes : undefined;
  return isRecord(attributes) && Object.hasOwn(attributes, textOf(path));
}

export function readMikroOrm({ name, message, getEntity }: Dictionary): Violation | undefined {
  if (typeof getEntity !== 'function') return undefined;
  if (name === 'NotFoundError') return NOT_FOUND;
  const [, wrong, missing] = MIKRO_ORM_PROPERTY.exec(textOf(message)) ?? [];
  const property = wrong ?? missing;
  return property === undefined ? undefined : { kind: 'invalid', columns: [property] };
}

export function readMongoose(error: Dictionary): Violation | undefined {
  const { name, errors } = error;
  if (name === 'DocumentNotFoundError' && 'filter' in error) return NOT_FOUND;
  if ((name === 'CastError' && 'stringValue' in error) || name === 'ObjectExpectedError') {
    return { kind: 'invalid', paths: [textOf(error.path) || '_root'] };
  }
  if (name !== 'ValidationError' || !isRecord(errors) || typeof error.addError !== 'function') {
    return undefined;
  }
  // The path of a StrictModeError is a key that the schema does not know.
  const paths = Object.entries(errors).map(([path, item]) =>
    isRecord(item) && item.name !== 'StrictModeError' ? path : '_root',
  );
  return { kind: 'invalid', paths };
}
