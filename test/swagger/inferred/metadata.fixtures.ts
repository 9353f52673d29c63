// Builds metadata by hand, in the format of lib/swagger/inferred/metadata.types.ts.
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { withJsend } from 'nestjs-jsend/swagger';
import { jsonSchemaOf, resolve, responseErrors } from '../../support/openapi.js';

export const VERSIONS = ['3.0.0', '3.1.0'];
export const [TEXT, NUMBER, NULL] = ['string', 'number', 'null'].map((type) => ({ type }));
export const among = (...values) => ({ type: typeof values[0], enum: values });
export const listOf = (items) => ({ type: 'array', items });
export const either = (...anyOf) => ({ anyOf });
export const object = (required, optional = {}) => ({
  type: 'object',
  required: Object.keys(required),
  properties: { ...required, ...optional },
});

export const returns = (data) => ({ results: [{ kind: 'data', data }], failures: [] });
export const throws = (...failures) => ({ results: [{ kind: 'void' }], failures });

/** One of Nest's exceptions, by default with Nest's plain body. */
export const http = (base, status, response?, rest = {}) => ({
  kind: 'error',
  name: base,
  http: {
    base,
    status: typeof status === 'number' ? among(status) : status,
    response: response ?? object({ statusCode: NUMBER, message: TEXT }, { error: TEXT }),
  },
  ...rest,
});

export const metadataOf = (methodsByClass, types = {}) => ({
  format: 1,
  classes: Object.entries(methodsByClass).map(([name, methods]) => ({ name, methods })),
  types,
});

export function describeApp({ app }, options, openapi = '3.0.0') {
  const base = { ...new DocumentBuilder().build(), openapi };
  return withJsend(SwaggerModule.createDocument(app, base), app, options);
}

/** The envelopes under one status code. */
export function envelopesOf(document, { responses }, status) {
  const schema = jsonSchemaOf(responses[status]);
  return (schema.anyOf ?? [schema]).map((it) => resolve(document, it));
}

/** `[code, data]` for each failure, by status code. The 500 and `default` of all are left out. */
export function failuresIn(document, operation) {
  const statuses = Object.keys(operation.responses).filter((it) => /^(4|5(?!00))/.test(it));
  const summary = ({ properties: { code, data } }) => [code.enum?.[0] ?? 'any', data];
  return Object.fromEntries(
    statuses.map((status) => [status, envelopesOf(document, operation, status).map(summary)]),
  );
}

/** Fails unless the operation lists the response's own status code, and the body fits. */
export function expectListed(document, operation, response) {
  expect(Object.keys(operation.responses)).toContain(String(response.status));
  expect(responseErrors(document, operation, response)).toEqual([]);
}
