import { StreamableFile } from '@nestjs/common';
import { getSchemaPath } from '@nestjs/swagger';
import { isJsonType } from '../core/http/messages.js';
import { isBodiless, kindOfStatus } from '../core/http/status-codes.js';
import { declaredContentTypeOf, returnTypeOf } from '../core/nest/metadata.js';
import { render } from '../core/render.js';
import {
  changeFields,
  fieldsForStatus,
  type ReplyFields,
  statusOf,
} from '../core/replies/reply-fields.js';
import type { RoutePlan } from '../core/routes/route-plan.js';
import type { Route } from '../core/routes/route-table.js';
import { pascalCase } from './components.js';
import type { RewriteContext } from './context.js';
import { declaredFailures } from './declared-failures.js';
import { nameOfData } from './envelope-schemas.js';
import {
  JSON_MEDIA_TYPE,
  type MediaType,
  type Operation,
  type ResponseObject,
} from './openapi.types.js';
import { ResponseSet } from './response-set.js';
import { validationFailure } from './validation-failure.js';

/** Rewrites the responses of one operation to what the interceptor and the filter send. */
export class OperationRewriter {
  private readonly responses: ResponseSet;

  constructor(
    private readonly operation: Operation,
    private readonly route: Route,
    private readonly plan: RoutePlan,
    private readonly context: RewriteContext,
  ) {
    this.responses = new ResponseSet(context.settings.alwaysOk);
  }

  rewrite(): void {
    const declared = { ...this.operation.responses };
    // Swagger leaves out the default status code as soon as any response is declared, even a 404.
    if (!Object.keys(declared).some((status) => /^[123]|default/.test(status))) {
      declared[this.plan.presetStatus] ??= { description: '' };
    }
    for (const [status, response] of Object.entries(declared)) this.addDeclared(status, response);
    this.addFailures();
    this.operation.responses = this.responses.toJSON();
  }

  private addDeclared(status: string, declared: ResponseObject): void {
    const { components, envelopes, models, settings } = this.context;
    const response = components.inline('responses', declared);
    const media = response.content?.[JSON_MEDIA_TYPE];
    const declaredCode =
      status === 'default' ? this.plan.presetStatus : Number(status.replace(/X/gi, '0'));
    const isFailure = declaredCode >= 400;
    if (Number.isNaN(declaredCode) || (!isFailure && this.isLeftAlone(declaredCode, response))) {
      return this.responses.keep(status, declared);
    }

    const { entry, presetStatus, hasHttpCode } = this.plan;
    const isResult =
      !isFailure &&
      (declaredCode === presetStatus ||
        declaredCode === entry?.statusCode ||
        !this.operation.responses[presetStatus]);
    const reply = isResult && entry ? entry : fieldsForStatus(declaredCode, undefined);
    const ownCode =
      reply === entry && entry.status === 'success'
        ? (entry.statusCode ?? declaredCode)
        : statusOf(reply, settings.failStatus);
    const sentStatus = ownCode === declaredCode ? status : String(ownCode);
    if (isBodiless(ownCode))
      return this.responses.keep(sentStatus, { ...response, content: undefined });

    const data = media?.schema;
    const schema = envelopes.reference(
      reply.status,
      data && !isFailure ? models.asSent(data, this.route) : data,
      data && (nameOfData(data) ?? pascalCase(this.operation.operationId ?? 'Jsend')),
    );
    const description = response.description || (reply === entry ? entry.message : undefined);
    this.responses.add(
      sentStatus,
      schema,
      { ...response, description },
      this.wrapExamples(media, reply, ownCode),
    );
    if (isResult && !media?.schema && !hasHttpCode && entry?.statusCode === undefined)
      this.addVoid();
  }

  /** A route with no declared type may return nothing. */
  private addVoid(): void {
    const { envelopes, settings } = this.context;
    if (settings.voidStatus === undefined) return;
    const status = String(settings.voidStatus);
    const response = { description: 'No result' };
    if (isBodiless(settings.voidStatus)) this.responses.keep(status, response);
    else this.responses.add(status, envelopes.reference('success'), response);
  }

  private addFailures(): void {
    const { envelopes, settings, hasDefaultResponse } = this.context;
    for (const failure of declaredFailures(this.route, this.context)) {
      const { name, status, statusCode, code, data, example } = failure;
      const examples = { [name]: { value: example } };
      const add = this.responses.add.bind(this.responses, String(statusCode));
      add(envelopes.withCode(status, code, data), {}, { examples });
      // Nest's own exceptions may share the status code. Under the default status code of a fail or
      // an error, the body may have any `code`.
      const kind = kindOfStatus(Math.max(statusCode, 400));
      if (statusCode === settings.failStatus || statusCode === 500) add(envelopes.reference(kind));
      else add(envelopes.withCode(kind, statusCode));
    }
    const [fail, error] = [envelopes.reference('fail'), envelopes.reference('error')];
    const refusalStatus = settings.validation?.errorHttpStatusCode ?? settings.failStatus;
    const invalid = validationFailure(this.route, this.operation, refusalStatus, this.context);
    if (invalid) this.responses.add(String(refusalStatus), invalid.schema, {}, invalid.media);
    this.responses.add(String(refusalStatus), fail);
    this.responses.add('500', error);
    if (!hasDefaultResponse) return;
    this.responses.add('default', fail);
    this.responses.add('default', error);
  }

  /** Whether the interceptor leaves this response unwrapped, as far as the declarations show. */
  private isLeftAlone(statusCode: number, { content }: ResponseObject): boolean {
    const { controller, methodName, handler } = this.route;
    if (this.plan.body === 'own' || isBodiless(statusCode)) return true;
    if (
      content &&
      (!content[JSON_MEDIA_TYPE] || content[JSON_MEDIA_TYPE].schema?.format === 'binary')
    )
      return true;
    const returnType: unknown = returnTypeOf(controller, methodName);
    if (returnType === StreamableFile || returnType === Buffer) return true;
    if (content?.[JSON_MEDIA_TYPE]?.schema?.$ref === getSchemaPath(StreamableFile)) return true;
    return !isJsonType(declaredContentTypeOf(handler) ?? JSON_MEDIA_TYPE);
  }

  private wrapExamples(
    { example, examples, ...media }: MediaType = {},
    reply: ReplyFields,
    statusCode: number,
  ): MediaType {
    const wrap = (data: unknown): unknown =>
      render(changeFields(reply, { data }), statusCode, this.context.settings);
    const wrapped = Object.entries(examples ?? {}).map(
      ([name, it]) => [name, 'value' in it ? { ...it, value: wrap(it.value) } : it] as const,
    );
    return {
      ...media,
      ...(example !== undefined && { example: wrap(example) }),
      ...(examples && { examples: Object.fromEntries(wrapped) }),
    };
  }
}
