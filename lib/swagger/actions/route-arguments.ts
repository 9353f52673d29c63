import { parametersOf, parameterTypesOf } from '../../core/nest/metadata.js';
import type { Route } from '../../core/routes/route-table.js';
import { isDtoCandidate } from '../../validation/dto.js';
import { eitherOf, objectSchema } from '../components.js';
import type { RewriteContext } from '../context.js';
import { STRING_OR_NUMBER } from '../envelope-schemas.js';
import { JSON_MEDIA_TYPE, type Operation, type Parameter, type Schema } from '../openapi.types.js';
import type { Arguments } from './argument-schemas.js';

/** A route's operation in the document, before the rewrite. */
export interface RouteOperation {
  readonly route: Route;
  /** The parameters of the route's own path. Those of the global prefix come from the batch. */
  readonly pathParameters: readonly string[];
  readonly operation: Operation;
}

/**
 * Describes the `{ params, query, body }` of a route action, which has an operation for each of its
 * paths. Returns `undefined` if the route takes none of the three.
 */
export function routeArguments(
  operations: readonly RouteOperation[],
  context: RewriteContext,
): Arguments | undefined {
  const forms = operations.map((operation) => argumentsAt(operation, context));
  const schemas = forms.flatMap((form) => (form ? [form.schema] : []));
  if (schemas.length === 0) return undefined;
  return { schema: eitherOf(schemas), isRequired: forms.every((form) => form?.isRequired) };
}

function argumentsAt(
  { route, pathParameters, operation }: RouteOperation,
  { components, models }: RewriteContext,
): Arguments | undefined {
  const declared = (operation.parameters ?? []).map((it) => components.inline('parameters', it));
  const inPath = pathParameters.map(
    (name): Parameter =>
      declared.find((it) => it.in === 'path' && it.name === name) ?? {
        name,
        in: 'path',
        required: true,
        schema: STRING_OR_NUMBER,
      },
  );
  const body = operation.requestBody && components.inline('requestBodies', operation.requestBody);
  const media = body?.content?.[JSON_MEDIA_TYPE] ?? Object.values(body?.content ?? {})[0];

  // Swagger says nothing of `@Body('name')`, or of `@Query()` with no class, but the route reads
  // them.
  const read = parametersOf(route.controller, route.methodName);
  const undescribed = (decorator: string, schema: Schema): Arguments | undefined =>
    read.some((it) => it.decorator === decorator) ? { schema, isRequired: false } : undefined;
  const args = objectOf({
    params: objectOfParameters(inPath),
    query:
      objectOfParameters(declared.filter((it) => it.in === 'query')) ??
      undescribed('Query', { type: 'object', additionalProperties: true }),
    body: body
      ? { schema: media?.schema ?? {}, isRequired: body.required === true }
      : undescribed('Body', {}),
  });

  const dtos = (parameterTypesOf(route.controller, route.methodName) ?? []).filter(isDtoCandidate);
  return args && { ...args, schema: models.asReceived(args.schema, dtos) };
}

function objectOfParameters(parameters: readonly Parameter[]): Arguments | undefined {
  const entries = parameters.map(({ name, required = false, schema = {}, description }) => {
    const described = description && !schema.$ref ? { description, ...schema } : schema;
    return [name, { schema: described, isRequired: required }] as const;
  });
  return objectOf(Object.fromEntries(entries));
}

/** An object that is required if one of its parts is. `undefined` if it has no parts. */
function objectOf(parts: Record<string, Arguments | undefined>): Arguments | undefined {
  const schemas = (areRequired: boolean): Record<string, Schema> =>
    Object.fromEntries(
      Object.entries(parts).flatMap(([name, part]) =>
        part?.isRequired === areRequired ? [[name, part.schema]] : [],
      ),
    );
  if (!Object.values(parts).some(Boolean)) return undefined;
  const schema = objectSchema(schemas(true), schemas(false));
  return { schema, isRequired: schema.required !== undefined };
}
