// MongoDB, through mongodb 6 and 7. Guarded by test/suites/databases.
import { type Dictionary, isRecord } from '../../core/support/values.js';
import { textOf, type Violation } from '../violation.js';

const DUPLICATE_KEY = 11000;
const DOCUMENT_VALIDATION_FAILURE = 121;
// The index and its first field come before any value.
const INDEX = /^E11000 duplicate key error collection: \S+ index: (\S+) (?:dup key: \{ ([^:]+): )?/;
const DIRECTION = /_-?1(?:_|$)/;

export function readMongoDb(error: Dictionary): Violation | undefined {
  // MikroORM's copy of an error has another name.
  const isMongoDb = /^Mongo\w*Error$/.test(textOf(error.name)) || isRecord(error.errorResponse);
  if (!isMongoDb) return undefined;
  if (error.code === DUPLICATE_KEY) return duplicate(error);
  if (error.code !== DOCUMENT_VALIDATION_FAILURE) return undefined;
  return { kind: 'invalid', columns: refusedProperties(error) };
}

function duplicate({ keyPattern, message }: Dictionary): Violation {
  const [, constraint = '', firstField] = INDEX.exec(textOf(message)) ?? [];
  if (isRecord(keyPattern))
    return { kind: 'duplicate', constraint, columns: Object.keys(keyPattern) };
  // A bulk write has only the message. A default name, such as "team_1_seat_-1", lists the fields.
  const fields = constraint.split(DIRECTION);
  const isDefaultName = fields.pop() === '' && fields[0] === firstField;
  return { kind: 'duplicate', constraint, columns: isDefaultName ? fields : [] };
}

/** Reads only the rules whose names are the schema's. `additionalProperties` lists the user's. */
function refusedProperties({ errInfo }: Dictionary): string[] {
  const details = isRecord(errInfo) && isRecord(errInfo.details) ? errInfo.details : {};
  return listIn(details.schemaRulesNotSatisfied)
    .filter(isRecord)
    .flatMap(({ propertiesNotSatisfied, missingProperties }) => [
      ...listIn(propertiesNotSatisfied).map((it) => isRecord(it) && it.propertyName),
      ...listIn(missingProperties),
    ])
    .filter((name) => typeof name === 'string');
}

function listIn(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}
