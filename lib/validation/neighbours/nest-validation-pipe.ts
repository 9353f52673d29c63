// Protected members of Nest's ValidationPipe, and the two packages that all such pipes share.
// Guarded by test/validation/dto and test/batch/actions/arguments.spec.ts.
import { AsyncLocalStorage } from 'node:async_hooks';
import {
  type ArgumentMetadata,
  type PipeTransform,
  type ValidationError,
  ValidationPipe,
  type ValidationPipeOptions,
} from '@nestjs/common';
import type { ValidatorOptions } from 'class-validator';

export type Validate = (
  instance: object,
  options?: ValidatorOptions,
) => ValidationError[] | Promise<ValidationError[]>;

/** Differences between versions of Nest's pipe that show only when the pipe runs. */
export interface PipeBehaviour {
  /** Nest 11 closes the gaps of lists in its input only, and Nest 12 in the instance too. */
  readonly closesGaps: boolean;
  /** Whether an error includes its `target` by default. */
  readonly showsTarget: boolean;
}

/** What only newer versions of the pipe have. */
interface NewerMembers {
  closeArrayGaps?(value: unknown): void;
  findNestedBinaryValues?(instance: object): ValidationError[];
  stripParentErrorValues?(errors: ValidationError[]): void;
}

interface Overrides {
  readonly exceptionFactory: (errors: ValidationError[]) => unknown;
  readonly validate: Validate;
}

interface Hooks {
  readonly exceptionFactory: Overrides['exceptionFactory'];
  readonly beforeRules: (...given: Parameters<Validate>) => void;
}

const runningHooks = new AsyncLocalStorage<Hooks & { pipe: object }>();
const redirected = new WeakSet<object>();

/**
 * Nest's pipe, built without a side effect. Nest's constructor ends by replacing the
 * class-validator and class-transformer that all its pipes share, so `loadValidator` throws to stop
 * it early.
 */
export class ValidationPipeAccess extends ValidationPipe {
  static create(options: ValidationPipeOptions, validate?: Validate): ValidationPipeAccess {
    let pipe: unknown;
    try {
      pipe = new this(options);
    } catch (thrown) {
      pipe = thrown;
    }
    if (!(pipe instanceof this)) throw pipe;
    if (validate) pipe.validate = validate;
    return pipe;
  }

  /** Converts a path or query value as the pipe does, without loading class-validator. */
  static convertPrimitive(value: unknown, metadata: ArgumentMetadata): unknown {
    return this.prototype.transformPrimitive(value, metadata);
  }

  /** Removes the keys that this version of the pipe removes from its input. */
  static stripProtoKeys(value: unknown): void {
    this.prototype.stripProtoKeys(value);
  }

  /** Runs a probe through Nest's pipe. If no pipe has loaded packages yet, Nest gets `packages`. */
  static async probeBehaviour(packages: ValidationPipeOptions): Promise<PipeBehaviour> {
    let showsTarget = true;
    const pipe = this.create({ transform: true }, (_instance, options) => {
      showsTarget = options?.validationError?.target !== false;
      return [];
    });
    class WithGap {
      readonly list = new Array<unknown>(1);
    }
    const probe = (): Promise<WithGap> => pipe.transform({}, { type: 'body', metatype: WithGap });
    const { list } = await probe().catch(() => {
      new ValidationPipe(packages);
      return probe();
    });
    return { closesGaps: list.length === 0, showsTarget };
  }

  /** The options that an app's pipe was given. */
  static settingsOf(pipe: ValidationPipe): ValidationPipeOptions {
    const { validatorOptions, expectedType, transformOptions, isDetailedOutputDisabled } =
      pipe as ValidationPipeAccess;
    const disableErrorMessages = isDetailedOutputDisabled === true;
    return { ...validatorOptions, expectedType, transformOptions, disableErrorMessages };
  }

  /**
   * Wraps an app's `pipe`, so that it refuses through `exceptionFactory` and calls `beforeRules`
   * with each instance. For its other callers, `pipe` behaves as before.
   */
  static runningWith(
    pipe: ValidationPipe,
    { exceptionFactory, beforeRules }: Hooks,
  ): PipeTransform {
    const own = pipe as ValidationPipeAccess;
    if (pipe.transform === ValidationPipe.prototype.transform) {
      const validate: Validate = (instance, options) => {
        beforeRules(instance, options);
        return own.validate(instance, options);
      };
      return proxyOf(pipe, { exceptionFactory, validate });
    }

    // A subclass's `transform` may read private fields, so it must run on the pipe itself.
    if (!redirected.has(pipe)) {
      redirected.add(pipe);
      const [usualFactory, usualValidate] = [
        own.exceptionFactory.bind(own),
        own.validate.bind(own),
      ];
      const running = (): Hooks | undefined => {
        const store = runningHooks.getStore();
        return store?.pipe === pipe ? store : undefined;
      };
      own.exceptionFactory = (errors): unknown =>
        (running()?.exceptionFactory ?? usualFactory)(errors);
      own.validate = (instance, options) => {
        running()?.beforeRules(instance, options);
        return usualValidate(instance, options);
      };
    }
    const hooks = { pipe, exceptionFactory, beforeRules };
    return {
      transform: (value: unknown, metadata) =>
        runningHooks.run(hooks, () => pipe.transform(value, metadata)),
    };
  }

  /** This pipe with another `validate`. Checks overlap, so the pipe itself must not change. */
  validatingWith(validate: Validate): PipeTransform {
    const pipe = Object.create(this) as ValidationPipeAccess;
    pipe.validate = validate;
    return pipe;
  }

  /** What the pipe does to its input before it builds an instance. */
  prepare(value: unknown): void {
    (this as unknown as NewerMembers).closeArrayGaps?.(value);
    this.stripProtoKeys(value);
  }

  /**
   * What the pipe does to an instance before the rules run. It may refuse bytes as a nested DTO.
   */
  screen(instance: object, { closesGaps }: PipeBehaviour): ValidationError[] {
    const newer = this as unknown as NewerMembers;
    if (closesGaps) newer.closeArrayGaps?.(instance);
    return newer.findNestedBinaryValues?.(instance) ?? [];
  }

  /** Calls `exceptionFactory` as the pipe does. */
  exceptionFor(errors: ValidationError[]): unknown {
    if (this.validatorOptions.validationError?.value === undefined) {
      (this as unknown as NewerMembers).stripParentErrorValues?.(errors);
    }
    return this.exceptionFactory(errors);
  }

  protected override loadValidator(): never {
    // eslint-disable-next-line @typescript-eslint/only-throw-error -- `create` catches it
    throw this;
  }
}

/**
 * Nest's `transform` sees the overrides. Other methods are bound to the real pipe, since they may
 * use private fields.
 */
function proxyOf(pipe: ValidationPipe, overrides: Overrides): PipeTransform {
  return new Proxy(pipe, {
    get: (_pipe, key): unknown => {
      if (key === 'exceptionFactory' || key === 'validate') return overrides[key];
      const member: unknown = Reflect.get(pipe, key);
      const isMethod =
        typeof member === 'function' && key !== 'transform' && key !== 'expectedType';
      return isMethod ? member.bind(pipe) : member;
    },
  });
}
