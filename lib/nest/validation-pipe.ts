// Protected members of Nest's ValidationPipe. The validation and batch argument tests cover each.
import { AsyncLocalStorage } from 'node:async_hooks';
import {
  type ArgumentMetadata,
  type PipeTransform,
  type ValidationError,
  ValidationPipe,
  type ValidationPipeOptions,
} from '@nestjs/common';

export type Screen = (instance: object) => ValidationError[];
type ExceptionFactory = (errors: ValidationError[]) => unknown;

/** What newer versions of the pipe do between building an instance and running its rules. */
interface Screening {
  closeArrayGaps?(instance: object): void;
  findNestedBinaryValues?(instance: object): ValidationError[];
}

/** Nest 11 closes gaps in its input only, and Nest 12 in the instance too. */
class WithGap {
  readonly list = new Array<unknown>(1);
}

const runningFactory = new AsyncLocalStorage<{ pipe: object; factory: ExceptionFactory }>();
const redirected = new WeakSet<object>();

export abstract class ValidationPipeAccess extends ValidationPipe {
  /** Converts a path or query value as the pipe does, without loading class-validator. */
  static convertPrimitive(value: unknown, metadata: ArgumentMetadata): unknown {
    return this.prototype.transformPrimitive(value, metadata);
  }

  /** Gives what closes the gaps in lists and refuses bytes as a nested DTO, if this Nest does. */
  static async screenFor({ always, strictGroups, groups }: ValidationPipeOptions): Promise<Screen> {
    const pipe = new ValidationPipe({ always, strictGroups, groups, transform: true });
    // The pipe also finds class-validator during this first check.
    const probe = (await pipe.transform({}, { type: 'body', metatype: WithGap })) as WithGap;
    const closesGaps = probe.list.length === 0;
    const screening = pipe as unknown as Screening;
    return (instance) => {
      if (closesGaps) screening.closeArrayGaps?.(instance);
      return screening.findNestedBinaryValues?.(instance) ?? [];
    };
  }

  /** Runs `pipe`, but refuses through `refuse`. For its other callers `pipe` behaves as before. */
  static refusingWith(
    pipe: ValidationPipe,
    refuse: (errors: ValidationError[], hideDetails: boolean) => unknown,
  ): PipeTransform {
    const own: ValidationPipeAccess = pipe;
    const factory: ExceptionFactory = (errors) =>
      refuse(errors, own.isDetailedOutputDisabled === true);
    if (pipe.transform === ValidationPipe.prototype.transform) return viewOf(pipe, factory);

    // A subclass's `transform` may read private fields, so it must run on the pipe itself.
    if (!redirected.has(pipe)) {
      redirected.add(pipe);
      const usual: ExceptionFactory = own.exceptionFactory.bind(pipe);
      own.exceptionFactory = (errors) => {
        const running = runningFactory.getStore();
        return (running?.pipe === pipe ? running.factory : usual)(errors);
      };
    }
    return {
      transform: (value: unknown, metadata) =>
        runningFactory.run({ pipe, factory }, () => pipe.transform(value, metadata)),
    };
  }
}

/** Nest's `transform` sees the other factory. What it calls runs on the pipe, private fields and all. */
function viewOf(pipe: ValidationPipe, factory: ExceptionFactory): PipeTransform {
  return new Proxy(pipe, {
    get: (_pipe, key): unknown => {
      if (key === 'exceptionFactory') return factory;
      const member: unknown = Reflect.get(pipe, key);
      const isMethod =
        typeof member === 'function' && key !== 'transform' && key !== 'expectedType';
      return isMethod ? member.bind(pipe) : member;
    },
  });
}

export function validatorOptionsOf(pipe: ValidationPipe): ValidationPipeOptions {
  return Reflect.get(pipe, 'validatorOptions') as ValidationPipeOptions;
}
