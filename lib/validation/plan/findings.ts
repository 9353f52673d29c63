import type { ValidationError } from '@nestjs/common';
import type { ValidatorOptions } from 'class-validator';
import type { MaybePromise } from '../../core/support/maybe-promise.js';

/** The errors of one property. A finding stays empty if its asynchronous rules pass. */
export interface Finding extends ValidationError {
  constraints: Record<string, string>;
  children: ValidationError[];
  contexts: Record<string, object> | undefined;
}

/**
 * A finding with no `property` only holds class-validator's own errors for `target`, as children.
 */
export function newFinding(target: object, property?: string, value?: unknown): Finding {
  return {
    target,
    value,
    property: property as string,
    children: [],
    constraints: {},
    contexts: undefined,
  };
}

/** Notes a rule's `context` beside its message. */
export function addContext(finding: Finding, kind: string, context: unknown): void {
  finding.contexts ??= {};
  finding.contexts[kind] = Object.assign(finding.contexts[kind] ?? {}, context);
}

/** Returns the errors that class-validator would, down to the order of their keys. */
export function toValidationErrors(
  findings: readonly ValidationError[],
  ErrorClass: new () => ValidationError,
  { target = true, value = true }: NonNullable<ValidatorOptions['validationError']>,
): ValidationError[] {
  const convert = (finding: ValidationError): ValidationError | ValidationError[] => {
    if (finding.property === undefined) return finding.children ?? [];
    const children = finding.children?.flatMap(convert);
    const hasMessages = Object.keys(finding.constraints ?? {}).length > 0;
    if (!hasMessages && !children?.length) return [];
    const error = new ErrorClass();
    if (target === true) error.target = finding.target;
    if (value === true) error.value = finding.value as unknown;
    error.property = finding.property;
    error.children = children;
    if (hasMessages) error.constraints = finding.constraints;
    if (finding.contexts) error.contexts = finding.contexts;
    return error;
  };
  return findings.flatMap(convert);
}

/** The asynchronous rules of one check that have not settled yet. */
export class PendingRules {
  private readonly promises: PromiseLike<unknown>[] = [];

  add(promise: PromiseLike<unknown>): void {
    this.promises.push(promise);
  }

  /** Returns the findings once all rules have settled, or `undefined` if no rule refused. */
  settle(findings: ValidationError[]): MaybePromise<ValidationError[] | undefined> {
    if (this.promises.length === 0) return findings.length > 0 ? findings : undefined;
    return Promise.all(this.promises).then(() => (findings.some(refuses) ? findings : undefined));
  }

  /** Once a rule has thrown, nothing awaits the others, and a rejection would end the process. */
  abandon(): void {
    const ignore = (): void => undefined;
    for (const promise of this.promises) promise.then(ignore, ignore);
  }
}

function refuses({ constraints = {}, children = [] }: ValidationError): boolean {
  return Object.keys(constraints).length > 0 || children.some(refuses);
}
