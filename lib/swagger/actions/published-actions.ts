import type { ActionDefinition } from '../../batch/actions/discovery.js';
import { isBodiless } from '../../core/http/status-codes.js';
import { respondEntryOf } from '../../core/replies/respond.decorator.js';
import type { RoutePlan } from '../../core/routes/route-plan.js';
import { eitherOf } from '../components.js';
import type { RewriteContext } from '../context.js';
import { failuresOf } from '../declared-failures.js';
import type { Endpoint } from '../endpoint.js';
import { failureDataOf, failureDefaultOf } from '../error-body.js';
import type { Target } from '../inferred/enhancers.js';
import type { Inference, InferredEndpoint } from '../inferred/inference.js';
import { NULL } from '../inferred/unions.js';
import type { HandlerSource } from '../lost-types.js';
import { JSON_MEDIA_TYPE, type Operation, type Schema } from '../openapi.types.js';
import { mapValues } from '../schema-walk.js';
import { type Arguments, ArgumentSchemas, dtoOf } from './argument-schemas.js';
import { routeArguments, type RouteOperation } from './route-arguments.js';

/** An action that the document shows, as its decorators describe it. */
interface VisibleAction {
  readonly service: string;
  readonly name: string;
  readonly handler: Endpoint['handler'];
  readonly source: HandlerSource & Target;
  /** Has the action's Swagger decorators. */
  readonly declaredOn: Endpoint;
  readonly plan: RoutePlan;
  /** For its summary, description, deprecation and security. */
  readonly operation: Operation;
  readonly args: Arguments | undefined;
}

/** An action as the document shows it. */
export interface PublishedAction extends VisibleAction {
  readonly data: Schema;
  readonly fails: Record<string, Schema>;
}

// A service action has no status code, and so none of its own for a void result.
const SERVICE_PLAN = {
  optOut: false,
  body: 'result',
  presetStatus: 200,
  hasHttpCode: true,
} as const;

/**
 * The actions that their decorators do not hide. A route is published as an action only if it is
 * among `routes`, so whatever keeps it out of the document keeps it out of the batch's description.
 */
export function visibleActions(
  actions: readonly ActionDefinition[],
  routes: readonly (RouteOperation & { readonly plan: RoutePlan })[],
  context: RewriteContext,
): VisibleAction[] {
  const argumentSchemas = new ArgumentSchemas(context);
  return actions.flatMap((action) => {
    const { service, name, host, handler, methodName, provider } = action;
    const endpoint = { controller: host, handler };
    const source = { ...endpoint, methodName, module: provider.module, isCall: true };
    if (action.route) {
      const found = routes.filter(
        ({ route }) => route.controller === host && route.handler === handler,
      );
      if (!found[0]) return [];
      const { operation, plan } = found[0];
      const args = routeArguments(found, context);
      return { service, name, handler, source, declaredOn: endpoint, plan, operation, args };
    }
    const scanned = context.scanner.action(action, dtoOf(action));
    if (!scanned) return [];
    const { operation, placeholder } = scanned;
    return {
      service,
      name,
      handler,
      source: { ...source, service: action, declaredOn: placeholder.handler },
      declaredOn: placeholder,
      plan: { ...SERVICE_PLAN, entry: respondEntryOf(handler) },
      operation,
      args: argumentSchemas.of(action, operation),
    };
  });
}

/** Adds the action's result and fails. */
export function publishAction(
  action: VisibleAction,
  context: RewriteContext,
  inference: Inference | undefined,
): PublishedAction {
  const { source, declaredOn, plan, operation } = action;
  const inferred = inference?.of(source, plan);
  const declared = dataOf(operation, context);
  const data =
    inferred?.successes && !inferred.isTyped(declared)
      ? inferredData(inferred, source)
      : context.models.asSent(declared, source, declaredOn);
  return { ...action, data, fails: failsOf(operation, source, inferred, context) };
}

function inferredData(inferred: InferredEndpoint, { service }: Target): Schema {
  const { successes = [], failures } = inferred;
  // A route's response with no body is an item with no data.
  const items = successes.map(({ status, data = {} }) => ({
    status,
    data: !service && isBodiless(Number(status)) ? NULL : data,
  }));
  const returned = items.length > 0 ? [inferred.dataOf(items)] : [];
  const thrown = failures.filter(({ status }) => status === 'success').map(({ data }) => data);
  const all = [...returned, ...thrown];
  return all.length > 0 && all.every((it) => it !== undefined) ? eitherOf(all) : {};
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
  const schemas = declared(failureDefaultOf(operation, context.components) ? /^2/ : /^2|^default$/);
  return schemas.length > 0 ? eitherOf(schemas) : {};
}

function failsOf(
  operation: Operation,
  endpoint: Endpoint,
  inferred: InferredEndpoint | undefined,
  context: RewriteContext,
): Record<string, Schema> {
  const failures = failuresOf(endpoint, context, inferred?.failures).filter(
    ({ status }) => status === 'fail',
  );
  const responses = new Map(
    responsesOf(operation, /^4\d\d$/, context).map(([status, schema]) => [
      status,
      failureDataOf(schema, context.components),
    ]),
  );
  const byCode = new Map<string, Schema[]>();
  const add = (code: string, data: Schema): unknown =>
    byCode.set(code, [...(byCode.get(code) ?? []), data]);
  for (const { code, statusCode, data, isInferred } of failures) {
    const declared = isInferred ? undefined : responses.get(String(statusCode));
    if (code !== undefined) add(String(code), data ?? declared ?? {});
  }
  // A status code with no `@ApiFail` is taken for a Nest exception, whose `code` is that number.
  for (const [status, schema] of responses) {
    if (failures.some((it) => !it.isInferred && String(it.statusCode) === status)) continue;
    if (!byCode.has(status) || Object.keys(schema).length > 0) add(status, schema);
  }
  return mapValues(Object.fromEntries(byCode), eitherOf);
}
