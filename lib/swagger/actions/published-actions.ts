import type { ActionDefinition } from '../../batch/actions/discovery.js';
import { eitherOf } from '../components.js';
import type { RewriteContext } from '../context.js';
import { declaredFailures } from '../declared-failures.js';
import type { Endpoint } from '../endpoint.js';
import type { HandlerSource } from '../lost-types.js';
import { JSON_MEDIA_TYPE, type Operation, type Schema } from '../openapi.types.js';
import { mapValues } from '../schema-walk.js';
import { type Arguments, ArgumentSchemas, dtoOf } from './argument-schemas.js';
import { routeArguments, type RouteOperation } from './route-arguments.js';

/** An action as the document shows it. */
export interface PublishedAction {
  readonly service: string;
  readonly name: string;
  readonly handler: Endpoint['handler'];
  readonly source: HandlerSource;
  /** For its summary, description, deprecation and security. */
  readonly operation: Operation;
  readonly args: Arguments | undefined;
  readonly data: Schema;
  readonly fails: Record<string, Schema>;
}

/**
 * The actions that their decorators do not hide. A route is published as an action only if it is
 * among `routes`, so whatever keeps it out of the document keeps it out of the batch's description.
 */
export function publishedActions(
  actions: readonly ActionDefinition[],
  routes: readonly RouteOperation[],
  context: RewriteContext,
): PublishedAction[] {
  const argumentSchemas = new ArgumentSchemas(context);
  return actions.flatMap((action) => {
    const { service, name, host, handler, methodName } = action;
    const endpoint = { controller: host, handler };
    const publish = (
      operation: Operation,
      args: Arguments | undefined,
      declaredOn: Endpoint = endpoint,
    ): PublishedAction => ({
      service,
      name,
      handler,
      source: { ...endpoint, methodName, declaredOn: declaredOn.handler },
      operation,
      args,
      data: context.models.asSent(dataOf(operation, context), endpoint, declaredOn),
      fails: failsOf(operation, endpoint, context),
    });

    if (action.route) {
      const found = routes.filter(
        ({ route }) => route.controller === host && route.handler === handler,
      );
      return found[0] ? publish(found[0].operation, routeArguments(found, context)) : [];
    }
    const scanned = context.scanner.action(action, dtoOf(action));
    if (!scanned) return [];
    return publish(
      scanned.operation,
      argumentSchemas.of(action, scanned.operation),
      scanned.placeholder,
    );
  });
}

/** The declared responses whose status code matches, each with the schema of its JSON. */
function responsesOf(
  { responses }: Operation,
  statuses: RegExp,
  { components }: RewriteContext,
): [status: string, Schema][] {
  return Object.entries(responses)
    .filter(([status]) => statuses.test(status))
    .map(([status, response]) => {
      const { content } = components.inline('responses', response);
      return [status, content?.[JSON_MEDIA_TYPE]?.schema ?? {}];
    });
}

function dataOf(operation: Operation, context: RewriteContext): Schema {
  const declared = (statuses: RegExp): Schema[] =>
    responsesOf(operation, statuses, context)
      .map(([, schema]) => schema)
      // The CLI plugin writes a bare object for any type that it cannot name, even a union with
      // null.
      .filter(({ type = 'object', ...rest }) => type !== 'object' || Object.keys(rest).length > 0);
  const schemas = [declared(/^2/), declared(/^default$/)].find(({ length }) => length > 0);
  return schemas ? eitherOf(schemas) : {};
}

function failsOf(
  operation: Operation,
  endpoint: Endpoint,
  context: RewriteContext,
): Record<string, Schema> {
  const failures = declaredFailures(endpoint, context).filter(({ status }) => status === 'fail');
  const responses = new Map(responsesOf(operation, /^4\d\d$/, context));
  const byCode = new Map<string, Schema[]>();
  for (const { code, statusCode, data = responses.get(String(statusCode)) ?? {} } of failures) {
    byCode.set(String(code), [...(byCode.get(String(code)) ?? []), data]);
  }
  // A status code with no `@ApiFail` is taken for a Nest exception, whose `code` is that number.
  for (const [status, schema] of responses) {
    if (!failures.some(({ statusCode }) => String(statusCode) === status))
      byCode.set(status, [schema]);
  }
  return mapValues(Object.fromEntries(byCode), eitherOf);
}
