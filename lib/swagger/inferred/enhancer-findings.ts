import type { Type } from '@nestjs/common';
import { isOneOf } from '../../core/nest/serializers.js';
import { checkerOf, JsendValidationPipe } from '../../validation/jsend-validation.pipe.js';
import type { RewriteContext } from '../context.js';
import { checksInput } from '../validation-failure.js';
import { type AppliedPipe, enhancersAround, pipesOf, type Target } from './enhancers.js';
import { findMethod } from './find-method.js';
import type { InferredMethod, Metadata } from './metadata.types.js';
import {
  dtoRefusals,
  forbidden,
  type KnownEnhancer,
  knownGuard,
  knownInterceptor,
  knownPipe,
} from './neighbours.js';

/** What the guards, pipes and interceptors of one route or action add to it. */
export class EnhancerFindings {
  /** The methods of the project's own enhancers. */
  readonly methods = new Set<InferredMethod>();
  readonly knownFailures: KnownEnhancer['failures'][number][] = [];
  /** The status codes with which a `JsendValidationPipe` refuses. */
  readonly refusalStatuses = new Set<number>();
  hasUnknown = false;

  constructor(
    target: Target,
    private readonly metadata: Metadata,
    private readonly context: RewriteContext,
  ) {
    for (const { type } of enhancersAround('guards', target, context)) {
      if (!this.add(type, 'canActivate', knownGuard(type))) this.knownFailures.push([forbidden()]);
    }
    for (const { type, instance } of enhancersAround('interceptors', target, context))
      this.add(type, 'intercept', knownInterceptor(type, instance));
    for (const pipe of pipesOf(target, context)) {
      const known = this.ownPipe(pipe) ?? knownPipe(pipe.type, pipe.instance, pipe.input);
      this.add(pipe.type, 'transform', known);
    }
  }

  /** Returns whether the enhancer is known in full. */
  private add(type: Type, methodName: string, known: KnownEnhancer | undefined): boolean {
    // The project may have a class with the name of one of Nest's.
    const method = known?.isExact ? undefined : findMethod(this.metadata, type, methodName);
    if (method) this.methods.add(method);
    if (!method || !known?.isReadByCommand) this.knownFailures.push(...(known?.failures ?? []));
    const isKnown = method !== undefined || known?.isExact === true;
    this.hasUnknown ||= !isKnown;
    return isKnown;
  }

  private ownPipe({ type, instance, input }: AppliedPipe): KnownEnhancer | undefined {
    const checker = checkerOf(instance);
    const { failStatus } = this.context.settings;
    if (!checker) {
      if (!isOneOf([JsendValidationPipe], type)) return undefined;
      // The options of a request-scoped subclass are not known.
      this.refusalStatuses.add(failStatus);
      return { isExact: false, failures: [[]] };
    }
    const isExact = Object.getPrototypeOf(type) === Function.prototype;
    const { errorHttpStatusCode = failStatus, exceptionFactory, ...options } = checker.options;
    const isSkipped = input.type === 'custom' && !options.validateCustomDecorators;
    const metatype = options.expectedType ?? input.metatype;
    if (isSkipped || !checksInput(checker, { ...input, metatype }))
      return { isExact, failures: [] };
    // A schema and a limit refuse with a field map, whatever the factory makes.
    this.refusalStatuses.add(errorHttpStatusCode);
    return { isExact, failures: exceptionFactory ? [dtoRefusals(exceptionFactory)] : [] };
  }
}
