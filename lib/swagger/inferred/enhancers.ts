import type { ArgumentMetadata, Type } from '@nestjs/common';
import { FirstGuard } from '../../core/first-guard.js';
import {
  classOf,
  enhancerSource,
  globalSources,
  type NestModuleRecord,
  type Source,
} from '../../core/nest/container.js';
import {
  type EnhancerKind,
  enhancersOf,
  parametersOf,
  parameterTypesOf,
} from '../../core/nest/metadata.js';
import { isOneOf } from '../../core/nest/serializers.js';
import { isObject } from '../../core/support/values.js';
import type { RewriteContext } from '../context.js';
import type { Endpoint } from '../endpoint.js';

/** A route, or an action as a batch calls it. */
export interface Target extends Endpoint {
  readonly methodName: string;
  readonly module: NestModuleRecord;
  readonly isCall?: boolean;
  /** Set for a service action. */
  readonly service?: { readonly takesArguments: boolean };
}

/** An enhancer has no `instance` if each request gets its own. */
export interface Enhancer {
  readonly type: Type;
  readonly instance?: object;
}

export interface AppliedPipe extends Enhancer {
  readonly input: ArgumentMetadata;
}

/** The decorators of the parameters that Nest sends through pipes. */
const PIPED = /^(Body|RawBody|Query|Param|UploadedFiles?|(Signed)?Cookies|custom)$/;

/** The guards, pipes or interceptors that are global, or on the target's class or method. */
export function enhancersAround(
  kind: EnhancerKind,
  { controller, handler, module, isCall }: Target,
  { config, settings }: RewriteContext,
): Enhancer[] {
  const skipped = isCall && kind === 'interceptors' ? settings.batch.routeOnly : [];
  const global = globalSources(kind, config).flatMap(toEnhancer);
  return [
    ...global.filter(({ type }) => !isOneOf(skipped, type)),
    ...declared(enhancersOf(kind, controller, handler), module),
  ];
}

/** Each pipe, once for each parameter that it sees. */
export function pipesOf(target: Target, context: RewriteContext): AppliedPipe[] {
  const { controller, methodName, module, service } = target;
  const shared = enhancersAround('pipes', target, context);
  const types = parameterTypesOf(controller, methodName);
  const ofParameters = parametersOf(controller, methodName)
    .filter(({ decorator }) => PIPED.test(decorator))
    .flatMap(({ decorator, index, schema, pipes }) => {
      const type = /^(Body|Query|Param)$/.test(decorator) ? decorator.toLowerCase() : 'custom';
      const input = { type, metatype: types?.[index], schema } as ArgumentMetadata;
      // In a service action, the shared pipes see only the arguments.
      const all = [...(service ? [] : shared), ...declared(pipes, module)];
      return all.map((pipe) => ({ ...pipe, input }));
    });
  // The batch reports the arguments' validation itself, so validation pipes are shown no type.
  const input: ArgumentMetadata = { type: 'body' };
  const ofArguments = service?.takesArguments ? shared.map((pipe) => ({ ...pipe, input })) : [];
  return [...ofArguments, ...ofParameters];
}

function declared(enhancers: readonly unknown[], module: NestModuleRecord): Enhancer[] {
  return enhancers.flatMap((it) => {
    const source = enhancerSource(it, module);
    return source ? toEnhancer(source) : { type: it as Type };
  });
}

function toEnhancer(source: Source): Enhancer[] {
  if (!('instance' in source)) return [{ type: source.type as Type }];
  const instance = FirstGuard.unwrap(source.instance);
  return isObject(instance) ? [{ type: classOf(instance) ?? Object, instance }] : [];
}
