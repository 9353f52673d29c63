import type { INestApplication, Type } from '@nestjs/common';
import { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import type { OpenAPIObject } from '@nestjs/swagger';
import { discoverActions } from '../batch/actions/discovery.js';
import type { AppSettings } from '../batch/settings.js';
import { hasJsendInterceptor } from '../core/routes/route-interceptors.js';
import { planRoute, type RoutePlan } from '../core/routes/route-plan.js';
import type { Routes } from '../core/routes/routes.js';
import { RuntimeRef } from '../core/runtime.js';
import { aBoolean, aFunction, anything, checkOptions } from '../core/support/option-rules.js';
import { isRecord } from '../core/support/values.js';
import { TypeCompiler } from '../validation/type-check/compiler.js';
import { describeBatch } from './actions/batch-operation.js';
import { publishAction, visibleActions } from './actions/published-actions.js';
import type { RouteOperation } from './actions/route-arguments.js';
import { aClass } from './api-optional.decorator.js';
import { Components } from './components.js';
import type { RewriteContext } from './context.js';
import { EnvelopeSchemas } from './envelope-schemas.js';
import { checkMetadata } from './inferred/check-metadata.js';
import { Inference } from './inferred/inference.js';
import { warnOfLostTypes } from './lost-types.js';
import { WireModels } from './models/wire-models.js';
import type { Document, Operation } from './openapi.types.js';
import { OperationRewriter } from './operation-rewriter.js';
import { OptionalKeyReader } from './optional-keys.js';
import { RouteMatcher } from './route-matcher.js';
import { Scanner } from './scanner.js';

const REWRITTEN = 'x-jsend';

/** The options of `withJsend`. */
export interface WithJsendOptions {
  /**
   * Whether each operation gets a `default` response for the status codes that it does not list.
   * Default: `true`. Set `false` for openapi-typescript-codegen, which takes that response for a
   * success.
   */
  defaultResponse?: boolean;
  /**
   * The default export of the file that `nestjs-jsend infer` writes. It gives each route and action
   * its result and its failures, with no decorator.
   */
  metadata?: object;
  /** A class whose properties are the keys that the module's `optional` hook adds to an envelope. */
  optional?: Type<unknown>;
  /**
   * The function that `SwaggerModule.createDocument` was given under this name. Swagger does not see
   * service actions, so `withJsend` needs the function for their Standard Schemas.
   */
  standardSchemaConverter?: (
    schema: unknown,
    options: { schemaType: 'input' | 'output' },
  ) => { schema: unknown; components?: object } | undefined;
}

interface PlannedOperation extends RouteOperation {
  readonly path: string;
  readonly method: string;
  readonly plan: RoutePlan;
}

/**
 * Returns a new OpenAPI document that describes the envelopes which `app` really sends, and its
 * actions. Routes that opt out are untouched, and applying it again changes nothing.
 */
export function withJsend(
  document: OpenAPIObject,
  app: INestApplication,
  options: WithJsendOptions = {},
): OpenAPIObject {
  checkOptions('withJsend', options, {
    defaultResponse: aBoolean,
    metadata: anything,
    optional: aClass,
    standardSchemaConverter: aFunction,
  });
  const { settings, routes } = new RuntimeRef<AppSettings>(app, 'withJsend').get();
  const copy = JSON.parse(JSON.stringify(document)) as Document;
  const context = createContext(copy, app, settings, options);
  const { metadata } = options;
  const inference =
    metadata === undefined ? undefined : new Inference(checkMetadata(metadata), context);

  const { actions } = discoverActions(app.get(ModulesContainer), routes.list());
  // Start-up has not checked the type definitions yet, so compiling them throws the same errors
  // here.
  const types = new TypeCompiler(settings.batch.typeDefs, 'throw');
  for (const { place, args } of actions) if (args) types.compileArguments(place, args);

  const operations = operationsOf(copy, routes).filter(({ operation }) => !operation[REWRITTEN]);
  const wrapped = operations.filter(
    ({ route, plan }) => !plan.optOut && hasJsendInterceptor(route, context.config),
  );
  const isBatch = ({ plan }: PlannedOperation): boolean => plan.body === 'custom';
  // This must precede the rewrite, while the routes' operations still describe unwrapped results.
  const visible = wrapped.some(isBatch) ? visibleActions(actions, operations, context) : [];
  const handlers = [
    ...wrapped.filter((it) => !isBatch(it)).map(({ route }) => route),
    ...visible.map(({ source }) => source),
  ];
  inference?.prepare(handlers);
  warnOfLostTypes(handlers.filter((handler) => !inference?.knows(handler)));
  const published = visible.map((action) => publishAction(action, context, inference));

  for (const planned of wrapped) {
    const { operation, route, plan } = planned;
    if (isBatch(planned)) {
      if (published.length === 0) {
        removeOperation(copy, planned);
        continue;
      }
      describeBatch(operation, published, copy, context);
    }
    new OperationRewriter(operation, route, plan, context, inference?.of(route, plan)).rewrite();
    operation[REWRITTEN] = true;
  }
  return JSON.parse(JSON.stringify(copy)) as OpenAPIObject;
}

function createContext(
  document: Document,
  app: INestApplication,
  settings: AppSettings,
  { defaultResponse = true, optional, standardSchemaConverter }: WithJsendOptions,
): RewriteContext {
  const components = new Components(document);
  const config = app.get(ApplicationConfig);
  const scanner = new Scanner(app, document.openapi, components, standardSchemaConverter);
  const optionalKeys = new OptionalKeyReader(scanner, settings.strict);
  return {
    settings,
    config,
    hasDefaultResponse: defaultResponse,
    components,
    envelopes: new EnvelopeSchemas(components, settings, optionalKeys.of(optional)),
    models: new WireModels(components, config, settings.validation?.transformOptions),
    optionalKeys,
    scanner,
  };
}

/** The operations that have a route of the app behind them. */
function operationsOf({ paths }: Document, routes: Routes): PlannedOperation[] {
  const matcher = new RouteMatcher(routes);
  return Object.entries(paths).flatMap(([path, item]) =>
    methodsOf(item).flatMap(([method, operation]) => {
      if (!isRecord(operation) || !('responses' in operation)) return [];
      const match = matcher.find(method, path, operation.operationId);
      if (!match) return [];
      const plan = planRoute({ ...match.route, addresses: [match.address] }, routes.exclusions);
      const pathParameters = [...path.matchAll(/\{([^}]+)\}/g)]
        .map(([, name = '']) => name)
        .filter((name) => !routes.globalPrefix().includes(`:${name}`));
      return { route: match.route, path, pathParameters, method, operation, plan };
    }),
  );
}

/** OpenAPI 3.2 lists the methods that it has no field for, such as SEARCH, under one key. */
function methodsOf({
  additionalOperations,
  ...item
}: Record<string, Operation>): [string, Operation][] {
  return Object.entries({ ...item, ...(additionalOperations as object) });
}

function removeOperation({ paths }: Document, { path, method }: PlannedOperation): void {
  delete paths[path]?.[method];
  if (Object.keys(paths[path] ?? {}).length === 0) delete paths[path];
}
