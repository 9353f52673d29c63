import { RequestMethod } from '@nestjs/common';
import { isBodiless, kindOfStatus } from '../core/http/status-codes.js';
import { requestMethodOf } from '../core/nest/metadata.js';
import type { Route } from '../core/routes/route-table.js';
import type { RewriteContext } from './context.js';
import { type DeclaredFailure, failuresOf } from './declared-failures.js';
import type { InferredEndpoint } from './inferred/inference.js';
import type { Operation } from './openapi.types.js';
import type { ResponseSet } from './response-set.js';
import { isValidated, validationFailure } from './validation-failure.js';

/** Adds the failures that an operation's own responses do not declare. */
export class FailureResponses {
  constructor(
    private readonly responses: ResponseSet,
    private readonly operation: Operation,
    private readonly route: Route,
    private readonly context: RewriteContext,
  ) {}

  add(inferred: InferredEndpoint | undefined): void {
    const { envelopes, hasDefaultResponse } = this.context;
    const failures = failuresOf(this.route, this.context, inferred?.failures);
    if (inferred) this.addInferred(failures, inferred);
    else this.addDeclared(failures);
    this.responses.add('500', envelopes.reference('error'));
    if (!hasDefaultResponse) return;
    this.responses.add('default', envelopes.reference('fail'));
    this.responses.add('default', envelopes.reference('error'));
  }

  private addDeclared(failures: readonly DeclaredFailure[]): void {
    const { envelopes, settings } = this.context;
    for (const failure of failures) {
      this.addFailure(failure);
      // Nest's own exceptions may share the status code. Under the default status code of a fail or
      // an error, the body may have any `code`.
      const { statusCode } = failure;
      const kind = kindOfStatus(Math.max(statusCode, 400));
      const hasAnyCode = statusCode === settings.failStatus || statusCode === 500;
      const other = hasAnyCode ? envelopes.reference(kind) : envelopes.withCode(kind, statusCode);
      this.responses.add(String(statusCode), other);
    }
    const refusalStatus = settings.validation?.errorHttpStatusCode ?? settings.failStatus;
    if (isValidated(this.route, this.context)) this.addRefusal(refusalStatus);
    this.responses.add(String(refusalStatus), envelopes.reference('fail'));
  }

  private addInferred(
    failures: readonly DeclaredFailure[],
    { refusalStatuses, hasGaps }: InferredEndpoint,
  ): void {
    const { envelopes } = this.context;
    for (const statusCode of refusalStatuses) this.addRefusal(statusCode);
    for (const failure of failures) this.addFailure(failure);
    // A `@Fail()` class keeps the status code of the `HttpException` that it extends, even a 200.
    for (const { status, statusCode } of hasGaps ? failures : []) {
      if (status !== 'success' && statusCode < 400 && !isBodiless(statusCode))
        this.responses.add(String(statusCode), envelopes.reference(status));
    }
    for (const status of this.responses.statuses().filter((it) => /^[45]/.test(it))) {
      const kind = status.startsWith('4') ? 'fail' : 'error';
      if (hasGaps) this.responses.add(status, envelopes.reference(kind));
      else if (this.isPlatformStatus(status))
        this.responses.add(status, envelopes.ofInferred(kind, Number(status), { type: 'string' }));
    }
  }

  /** The platform refuses a malformed body or path before any of the app's code runs. */
  private isPlatformStatus(status: string): boolean {
    const { handler, addresses } = this.route;
    if (requestMethodOf(handler) !== RequestMethod.GET)
      return ['400', '413', '415'].includes(status);
    return status === '400' && addresses.some(({ path }) => /[:*]/.test(path.join('/')));
  }

  private addFailure(failure: DeclaredFailure): void {
    const { envelopes, settings } = this.context;
    const { name, status, statusCode, code, data, example, isInferred } = failure;
    const key = String(statusCode);
    if (isBodiless(statusCode) && isInferred) return this.responses.keepEmpty(key);
    const schema =
      isInferred || code === undefined
        ? envelopes.ofInferred(status, code, data)
        : envelopes.withCode(status, code, data);
    // Swagger UI would show a 2xx's example in place of the usual success.
    const isShown = !isInferred || (!settings.alwaysOk && statusCode >= 300);
    this.responses.add(
      key,
      schema,
      {},
      isShown ? { examples: { [name]: { value: example } } } : {},
    );
  }

  private addRefusal(statusCode: number): void {
    const { schema, media } = validationFailure(this.operation, statusCode, this.context);
    this.responses.add(String(statusCode), schema, {}, media);
  }
}
