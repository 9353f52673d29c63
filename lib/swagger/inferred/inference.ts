import { ClassSerializerInterceptor } from '@nestjs/common';
import { logWarning } from '../../core/log.js';
import { hasZodResponse } from '../../core/neighbours/known-interceptors.js';
import { isOneOf, NEST_SERIALIZERS, serializerOptionsOf } from '../../core/nest/serializers.js';
import { kindOfStatus } from '../../core/http/status-codes.js';
import type { RoutePlan } from '../../core/routes/route-plan.js';
import type { TransformOptions } from '../../validation/neighbours/class-transformer.js';
import { failuresOn } from '../api-fail.decorator.js';
import type { RewriteContext } from '../context.js';
import type { DeclaredFailure } from '../declared-failures.js';
import type { Schema } from '../openapi.types.js';
import { RUN_INFER } from './check-metadata.js';
import { isTyped } from './declared-types.js';
import { EnhancerFindings } from './enhancer-findings.js';
import { enhancersAround, type Target } from './enhancers.js';
import { findMethod } from './find-method.js';
import { InferredFailures } from './inferred-failures.js';
import type { InferredMethod, Metadata } from './metadata.types.js';
import { NamedTypes } from './named-types.js';
import { asAnything, type Success, successesOf } from './results.js';
import { isAnything, unionOf } from './unions.js';

/** What the metadata says of one route or action, with its enhancers. */
export interface InferredEndpoint {
  /** Absent where the result is not sent as a success, as under `@Res()`. */
  readonly successes: readonly Success[] | undefined;
  readonly failures: readonly DeclaredFailure[];
  readonly hasGaps: boolean;
  /** The status codes with which a `JsendValidationPipe` refuses. */
  readonly refusalStatuses: readonly number[];
  /** Whether a declared success has a type, which wins. */
  isTyped(declared: Schema | undefined): boolean;
  /** The document's schema for the data of these successes, or `undefined` for anything. */
  dataOf(successes: readonly Success[]): Schema | undefined;
}

/** Reads the file that `nestjs-jsend infer` writes, against the running app. */
export class Inference {
  private readonly types: NamedTypes;

  constructor(
    private readonly metadata: Metadata,
    private readonly context: RewriteContext,
  ) {
    this.types = new NamedTypes(metadata, context.components);
  }

  knows(target: Pick<Target, 'controller' | 'methodName'>): boolean {
    return this.methodOf(target) !== undefined;
  }

  /** Call once with every documented handler, before `of`. It warns of those that are missing. */
  prepare(targets: readonly Target[]): void {
    const missing = new Set<string>();
    for (const target of targets) {
      const method = this.methodOf(target);
      if (!method) missing.add(`${target.controller.name}.${target.methodName}`);
      if (serializerOf(target, this.context)) continue;
      for (const it of method?.results ?? []) if ('data' in it) this.types.willSendPlain(it.data);
    }
    if (missing.size === 0) return;
    logWarning(
      `The metadata given to withJsend lacks ${[...missing].join(', ')}, so only decorators describe them. ${RUN_INFER} again.`,
    );
  }

  of(target: Target, plan: RoutePlan): InferredEndpoint | undefined {
    const own = this.methodOf(target);
    if (!own) return undefined;
    const { types, context } = this;
    const enhancers = new EnhancerFindings(target, this.metadata, context);
    const methods = [own, ...enhancers.methods];
    const serializer = serializerOf(target, context);

    const failures = new InferredFailures(types, context, serializer, declaredNames(target));
    for (const failure of methods.flatMap((it) => it.failures)) failures.add(failure);
    for (const exceptions of enhancers.knownFailures) failures.addExamples(exceptions);

    const isOpaque = methods.some((it) => it.changesResult) || hasOpaqueSerializer(target, context);
    const results = (own.results ?? []).map((it) => (isOpaque ? asAnything(it) : it));
    const successes = sendsSuccess(plan)
      ? successesOf(results, plan, context.settings.voidStatus, types)
      : undefined;
    const schemasOf = (list: readonly Success[] = []): Schema[] =>
      list.flatMap(({ data }) => (data ? [data] : []));
    return {
      successes,
      failures: failures.list,
      hasGaps: failures.hasGaps || enhancers.hasUnknown || methods.some((it) => it.hasGaps),
      refusalStatuses: [...enhancers.refusalStatuses],
      isTyped: (declared) => isTyped(declared, schemasOf(successes), types, context.components),
      dataOf: (list) => {
        const union = unionOf(schemasOf(list));
        return isAnything(union) ? undefined : types.adopt(union, serializer);
      },
    };
  }

  private methodOf(target: Pick<Target, 'controller' | 'methodName'>): InferredMethod | undefined {
    return findMethod(this.metadata, target.controller, target.methodName);
  }
}

function sendsSuccess({ body, entry, presetStatus }: RoutePlan): boolean {
  return body === 'result' && (entry?.status ?? kindOfStatus(presetStatus)) === 'success';
}

function serializerOf(
  target: Target,
  context: RewriteContext,
): (TransformOptions & { type?: unknown }) | undefined {
  const interceptors = enhancersAround('interceptors', target, context);
  const examples = interceptors.map(({ type, instance }) => instance ?? type);
  return serializerOptionsOf(target.controller, target.handler, examples);
}

/** Whether a serializer goes by a schema or a class of its own, and not by the result's type. */
function hasOpaqueSerializer(target: Target, context: RewriteContext): boolean {
  const others = [...NEST_SERIALIZERS, ...context.settings.serializers].filter(
    (it) => it !== ClassSerializerInterceptor,
  );
  return (
    serializerOf(target, context)?.type !== undefined ||
    hasZodResponse(target.controller, target.handler) ||
    enhancersAround('interceptors', target, context).some(({ type }) => isOneOf(others, type))
  );
}

function declaredNames({ controller, handler }: Target): Set<string> {
  const failures = [controller, handler].flatMap(failuresOn);
  return new Set(failures.map((it) => (typeof it === 'function' ? it : it.constructor).name));
}
