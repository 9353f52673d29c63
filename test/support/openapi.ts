import SwaggerParser from '@apidevtools/swagger-parser';
import Ajv from 'ajv';
import addFormats from 'ajv-formats';

export const validateDocument = (document) =>
  SwaggerParser.validate(JSON.parse(JSON.stringify(document)));

const ajv = addFormats(new Ajv({ strict: false, inlineRefs: false, code: { optimize: false } }));

/** The errors that Ajv finds in `value` against a schema of the document. */
export function schemaErrors({ components }, schema, value) {
  const validate = ajv.compile({ ...schema, components });
  return validate(value) ? [] : validate.errors;
}

export const jsonSchemaOf = (holder) => holder.content['application/json'].schema;

/** The errors of a real response against what the operation says of its status. */
export function responseErrors(document, { responses }, { status, body }) {
  return schemaErrors(document, jsonSchemaOf(responses[status] ?? responses.default), body);
}

export const ref = (name) => ({ $ref: `#/components/schemas/${name}` });

/** The schema that a reference stands for. */
export const resolve = ({ components }, schema) =>
  schema.$ref ? components.schemas[schema.$ref.split('/').pop()] : schema;

/** What `JsendActions` says of `Service.action`. */
export function actionSchema({ components }, name) {
  const [service, action] = name.split('.');
  return components.schemas.JsendActions.properties[service]?.properties[action];
}
