import {
  Logger,
  type Type,
  type ValidationError,
  type ValidationPipeOptions,
} from '@nestjs/common';
import { isThenable } from '../../core/support/maybe-promise.js';
import { isRecord } from '../../core/support/values.js';
import { checkKeys } from '../limits/input-limits.js';
import { MAX_DEPTH } from '../limits/limits.js';
import { WorkDone } from '../limits/work-done.js';
import type { RuleStore } from '../neighbours/class-validator.js';
import type { NestCheck } from '../nest-check.js';
import type { Peers } from '../peers.js';
import { PLANNED_OPTIONS } from '../pipe-options.js';
import { toValidationErrors } from './findings.js';
import { type Build, instanceBuilder } from './instance-builder.js';
import { InstanceVerifier } from './instance-verifier.js';
import { type RulePlanLookup, rulePlans } from './rule-plan.js';
import { RuleRunner } from './rule-runner.js';
import { isParserOutput, needsNoScreening } from './value-shapes.js';

let hasWarned = false;

/** Does what Nest's ValidationPipe does to a DTO, from plans that are made once for each class. */
export class PlannedCheck {
  private readonly build: Build;
  private readonly currentPlans: () => RulePlanLookup;
  private readonly runner: RuleRunner;

  private constructor(
    private readonly peers: Peers,
    store: RuleStore,
    private readonly options: ValidationPipeOptions,
    private readonly nest: NestCheck,
  ) {
    this.build = instanceBuilder(peers, options.transformOptions, nest.exceed);
    this.currentPlans = rulePlans(store, options);
    this.runner = new RuleRunner(store, nest.validatorOptions, nest.exceed);
  }

  /** Returns `undefined` where the options or the installed packages allow no plan. */
  static for(
    peers: Peers,
    options: ValidationPipeOptions,
    nest: NestCheck,
  ): PlannedCheck | undefined {
    const arePlanned = Object.entries(options).every(
      ([name, value]) => value === undefined || PLANNED_OPTIONS.includes(name),
    );
    if (!arePlanned) return undefined;
    const { ruleStore, untested } = peers;
    if (ruleStore && !untested) return new PlannedCheck(peers, ruleStore, options, nest);
    if (!hasWarned) {
      hasWarned = true;
      new Logger('Jsend').warn(
        `Validation plans are off: ${untested ?? "class-validator's rules cannot be read"}. Nest's pipe does each check, which is slower. To accept that, set validation: { plans: false }.`,
      );
    }
    return undefined;
  }

  /**
   * Whether a plan can check this value. None of the app's code runs here, so Nest's pipe can still
   * take over.
   */
  accepts(value: unknown, type: Type): boolean {
    // A class decorator may have replaced the class with a proxy.
    if ((type.prototype as object | undefined)?.constructor !== type) return false;
    if (value == null) return this.options.transform === true;
    return isRecord(value) && isParserOutput(value, MAX_DEPTH);
  }

  /** Returns the checked value or throws. Returns a promise only if a step is asynchronous. */
  run(value: unknown, type: Type, work = new WorkDone()): unknown {
    const { peers, runner, nest } = this;
    // class-transformer will read the instance, to make it plain again.
    if (!this.options.transform) checkKeys(value, nest.exceed);
    const instance = this.build(value ?? {}, type) as object;
    const planOf = this.currentPlans();
    if (!needsNoScreening(instance, planOf, MAX_DEPTH)) {
      const errors = nest.screen(instance);
      if (errors.length > 0) return nest.refuse(errors);
    }
    const verifier = new InstanceVerifier(
      peers,
      planOf,
      runner,
      nest.validatorOptions,
      nest.exceed,
      work,
    );
    const findings = verifier.verify(instance, type);
    if (!isThenable(findings)) return this.conclude(instance, findings);
    return findings.then((settled) => this.conclude(instance, settled));
  }

  private conclude(instance: object, findings: ValidationError[] | undefined): unknown {
    const { peers, nest } = this;
    const { transform, transformOptions, exceptionFactory } = this.options;
    if (!findings) {
      return transform ? instance : peers.transformer.instanceToPlain(instance, transformOptions);
    }
    const { validationError = {} } = nest.validatorOptions;
    const errors = (): ValidationError[] =>
      toValidationErrors(findings, peers.validator.ValidationError, validationError);
    if (!exceptionFactory) throw nest.toFieldRefusal(findings, errors);
    return nest.refuse(errors());
  }
}
