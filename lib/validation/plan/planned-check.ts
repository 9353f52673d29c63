import type { Type, ValidationError, ValidationPipeOptions } from '@nestjs/common';
import { type Screen, ValidationPipeAccess } from '../../nest/validation-pipe.js';
import { isThenable } from '../../support/maybe-promise.js';
import { isRecord } from '../../support/values.js';
import type { Peers } from '../peers.js';
import { type Build, instanceBuilder } from './instance-builder.js';
import { InstanceVerifier } from './instance-verifier.js';
import { isParserOutput, needsNoScreening } from './value-shapes.js';

// Validators recurse, and a body of a few kilobytes can nest deeper than the stack.
export const MAX_DEPTH = 256;

type Refuse = (errors: ValidationError[]) => unknown;

// Any other option, such as `exceptionFactory` or one that a later Nest adds, is left to Nest's pipe.
const PLANNED_OPTIONS = new Set([
  ...['always', 'groups', 'strictGroups', 'stopAtFirstError', 'dismissDefaultMessages'],
  ...['whitelist', 'forbidNonWhitelisted', 'forbidUnknownValues'],
  ...['skipMissingProperties', 'skipNullProperties', 'skipUndefinedProperties'],
  ...['transform', 'transformOptions', 'expectedType', 'validateCustomDecorators'],
  // These shape the refusal only.
  ...['disableErrorMessages', 'errorHttpStatusCode', 'errorFormat', 'maxErrorMessagesLength'],
  ...['validationError', 'enableDebugMessages'],
]);

/** Does what Nest's ValidationPipe does to a DTO, from plans that are made once for each class. */
export class PlannedCheck {
  private readonly build: Build;
  private screen?: Promise<Screen>;

  private constructor(
    private readonly peers: Peers,
    private readonly verifier: InstanceVerifier,
    private readonly options: ValidationPipeOptions,
    private readonly refuse: Refuse,
  ) {
    this.build = instanceBuilder(peers, options.transformOptions);
  }

  /** Gives `undefined` where the options or the installed packages allow no plan. */
  static for(
    peers: Peers,
    options: ValidationPipeOptions,
    refuse: Refuse,
  ): PlannedCheck | undefined {
    if (!peers.ruleStore || !Object.keys(options).every((name) => PLANNED_OPTIONS.has(name))) {
      return undefined;
    }
    const validatorOptions = { forbidUnknownValues: false, ...options };
    const verifier = new InstanceVerifier(peers.validator, peers.ruleStore, validatorOptions);
    return new PlannedCheck(peers, verifier, options, refuse);
  }

  /** Runs none of the app's code, so Nest's pipe can still take a value that is not accepted. */
  accepts(value: unknown, type: Type): boolean {
    // A class decorator may have replaced the class with a proxy.
    if ((type.prototype as object | undefined)?.constructor !== type) return false;
    if (value == null) return this.options.transform === true;
    return isRecord(value) && isParserOutput(value, MAX_DEPTH);
  }

  /** Gives the checked value or throws. It gives a promise only where it has to wait. */
  run(value: unknown, type: Type): unknown {
    const instance = this.build(value ?? {}, type) as object;
    if (needsNoScreening(instance, MAX_DEPTH)) return this.verify(instance, type);
    this.screen ??= ValidationPipeAccess.screenFor(this.options);
    return this.screen.then((screen) => {
      const errors = screen(instance);
      return errors.length > 0 ? this.conclude(instance, errors) : this.verify(instance, type);
    });
  }

  private verify(instance: object, type: Type): unknown {
    const errors = this.verifier.verify(instance, type);
    if (!isThenable(errors)) return this.conclude(instance, errors);
    return errors.then((settled) => this.conclude(instance, settled));
  }

  private conclude(instance: object, errors: ValidationError[] | undefined): unknown {
    if (errors) throw this.refuse(errors);
    const { transform, transformOptions } = this.options;
    return transform
      ? instance
      : this.peers.transformer.instanceToPlain(instance, transformOptions);
  }
}
