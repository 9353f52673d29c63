import type {
  ArgumentMetadata,
  Type,
  ValidationError,
  ValidationPipeOptions,
} from '@nestjs/common';
import type { ValidatorOptions } from 'class-validator';
import { isRecord } from '../core/support/values.js';
import { checkInput } from './limits/input-limits.js';
import type { Exceed } from './limits/limits.js';
import { RuleLimits } from './limits/rule-limits.js';
import { WorkDone } from './limits/work-done.js';
import { type Validate, ValidationPipeAccess } from './neighbours/nest-validation-pipe.js';
import type { Peers } from './peers.js';

/**
 * A plan passes its cheaper findings, and a function that makes class-validator's errors of them.
 */
type Refuse = (findings: ValidationError[], errors?: () => ValidationError[]) => unknown;

/**
 * Runs Nest's pipe within our input limits. Plans also use this class for the steps that differ
 * between versions of Nest.
 */
export class NestCheck {
  /** The options as Nest's pipe passes them to class-validator. */
  readonly validatorOptions: ValidatorOptions;
  private built?: ValidationPipeAccess;

  constructor(
    private readonly peers: Peers,
    private readonly options: ValidationPipeOptions,
    readonly toFieldRefusal: Refuse,
    readonly exceed: Exceed,
  ) {
    const validationError = { target: peers.pipeHabits.showsTarget, ...options.validationError };
    this.validatorOptions = { forbidUnknownValues: false, ...options, validationError };
  }

  async run(
    value: unknown,
    type: Type,
    metadata: ArgumentMetadata,
    work = new WorkDone(),
  ): Promise<unknown> {
    const { transformOptions, transformerPackage } = this.options;
    checkInput(value, type, this.peers.transformStore, transformOptions, this.exceed);
    const validate = this.validateWithin(work);
    const makesInstance = value == null || (isRecord(value) && !ArrayBuffer.isView(value));
    if (makesInstance && (transformerPackage || !(await this.peers.isNestsTransformer()))) {
      return this.runWithOwnTransformer(value, type, validate);
    }
    return this.pipe.validatingWith(validate).transform(value, metadata);
  }

  /** The errors for which Nest's pipe would refuse a value, if it would. */
  async errorsOf(
    value: unknown,
    type: Type,
    metadata: ArgumentMetadata,
  ): Promise<ValidationError[] | undefined> {
    let found: ValidationError[] | undefined;
    const options = { ...this.options, exceptionFactory: undefined };
    const check = new NestCheck(this.peers, options, (errors) => (found = errors), this.exceed);
    await check.run(value, type, metadata).catch(() => undefined);
    return found;
  }

  screen(instance: object): ValidationError[] {
    return this.pipe.screen(instance, this.peers.pipeHabits);
  }

  /** Rejects with the exception that `exceptionFactory` returns. */
  async refuse(errors: ValidationError[]): Promise<never> {
    throw await this.pipe.exceptionFor(errors);
  }

  /** The steps of Nest's pipe, for when it would use the class-transformer of another pipe. */
  private async runWithOwnTransformer(
    value: unknown,
    type: Type,
    validate: Validate,
  ): Promise<unknown> {
    const { transform, transformOptions, transformerPackage } = this.options;
    const transformer = (transformerPackage ?? this.peers.transformer) as Peers['transformer'];
    this.pipe.prepare(value);
    // Older versions of class-transformer have only `plainToClass`.
    const toInstance =
      'plainToInstance' in Object(transformer) ? 'plainToInstance' : 'plainToClass';
    const instance = transformer[toInstance](type, value ?? {}, transformOptions) as object;

    // class-validator finds rules by `constructor`, which differs from `type` if `type` is a proxy.
    const isProxied = instance.constructor !== type;
    if (isProxied) instance.constructor = type;
    let errors = this.screen(instance);
    if (errors.length === 0) errors = await validate(instance, this.validatorOptions);
    if (isProxied) Reflect.deleteProperty(instance, 'constructor');

    if (errors.length > 0) return this.refuse(errors);
    if (transform) return instance;
    return value == null ? value : transformer.classToPlain(instance, transformOptions);
  }

  private get pipe(): ValidationPipeAccess {
    const exceptionFactory = this.options.exceptionFactory || this.toFieldRefusal;
    this.built ??= ValidationPipeAccess.create({ ...this.options, exceptionFactory });
    return this.built;
  }

  private validateWithin(work: WorkDone): Validate {
    return (instance, options) => {
      work.limits ??= new RuleLimits(this.peers, this.options, this.exceed);
      work.limits.check(instance);
      return (this.options.validatorPackage ?? this.peers.validator).validate(instance, options);
    };
  }
}
