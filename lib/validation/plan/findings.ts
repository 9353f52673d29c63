import type { ValidationError } from '@nestjs/common';
import type { MaybePromise } from '../../support/maybe-promise.js';

/** One property's place in the result. It stays empty if its asynchronous rules pass. */
export interface Finding extends ValidationError {
  constraints: Record<string, string>;
  children: ValidationError[];
}

/** Without a `property`, it is about its parent's value as a whole. */
export function newFinding(property?: string): Finding {
  return { property: property as string, constraints: {}, children: [] };
}

/** The rules of one value that have yet to answer. */
export class PendingRules {
  private readonly promises: PromiseLike<unknown>[] = [];

  add(promise: PromiseLike<unknown>): void {
    this.promises.push(promise);
  }

  /** Gives the findings once all rules have answered, or `undefined` if none refused. */
  settle(findings: ValidationError[]): MaybePromise<ValidationError[] | undefined> {
    if (this.promises.length === 0) return findings.length > 0 ? findings : undefined;
    return Promise.all(this.promises).then(() => (findings.some(refuses) ? findings : undefined));
  }

  /** After a rule has thrown, nothing waits for these, and a rejection would end the process. */
  abandon(): void {
    void Promise.allSettled(this.promises);
  }
}

function refuses({ constraints = {}, children = [] }: ValidationError): boolean {
  return Object.keys(constraints).length > 0 || children.some(refuses);
}
