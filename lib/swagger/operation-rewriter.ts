import { StreamableFile } from '@nestjs/common';
import { getSchemaPath } from '@nestjs/swagger';
import { isJsonType } from '../core/http/messages.js';
import { isBodiless } from '../core/http/status-codes.js';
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
import type { JsendStatus } from '../core/wire.js';
import { optionalClassOf } from './api-optional.decorator.js';
import { pascalCase } from './components.js';
import type { RewriteContext } from './context.js';
import { nameOfData } from './envelope-schemas.js';
import { failureDataOf, failureDefaultOf, failureExampleOf } from './error-body.js';
import { FailureResponses } from './failure-responses.js';
import type { InferredEndpoint } from './inferred/inference.js';
import type { Success } from './inferred/results.js';
import {
  JSON_MEDIA_TYPE,
  type MediaType,
  type Operation,
  type ResponseObject,
  type Schema,
} from './openapi.types.js';
import { ResponseSet } from './response-set.js';

const FILE: ResponseObject['content'] = { '*/*': { schema: { type: 'string', format: 'binary' } } };

/** Rewrites the responses of one operation to what the interceptor and the filter send. */
export class OperationRewriter {
  private readonly responses: ResponseSet;

  constructor(
    private readonly operation: Operation,
    private readonly route: Route,
    private readonly plan: RoutePlan,
    private readonly context: RewriteContext,
    private readonly inferred: InferredEndpoint | undefined,
  ) {
    this.responses = new ResponseSet(context.settings.alwaysOk, context.components);
  }

  rewrite(): void {
    const declared = { ...this.operation.responses };
    const ofFailures = failureDefaultOf(this.operation, this.context.components);
    if (ofFailures) delete declared.default;
    // Swagger leaves out the default status code as soon as any response is declared, even a 404.
    if (!Object.keys(declared).some((status) => /^[123]|default/.test(status))) {
      declared[this.plan.presetStatus] ??= { description: '' };
    }
    const untyped = new Map<string, ResponseObject>();
    const settled = new Set<string>();
    for (const [status, response] of Object.entries(declared)) {
      if (this.isUntyped(status, response)) untyped.set(status, response);
      else settled.add(this.addDeclared(status, response));
    }
    if (this.inferred?.successes) this.addInferred(this.inferred.successes, untyped, settled);
    if (ofFailures) this.addDefault(ofFailures);
    new FailureResponses(this.responses, this.operation, this.route, this.context).add(
      this.inferred,
    );
    this.operation.responses = this.responses.toJSON();
  }

  /** Whether this is a success that takes its type from the metadata. */
  private isUntyped(status: string, declared: ResponseObject): boolean {
    if (!this.inferred?.successes || !/^2|default/.test(status)) return false;
    const response = this.context.components.inline('responses', declared);
    const statusCode = this.statusCodeOf(status);
    if (statusCode >= 400 || this.isLeftAlone(statusCode, response)) return false;
    return !this.inferred.isTyped(response.content?.[JSON_MEDIA_TYPE]?.schema);
  }

  private statusCodeOf(status: string): number {
    return status === 'default' ? this.plan.presetStatus : Number(status.replace(/X/gi, '0'));
  }

  /** Adds the inferred successes, except under the status codes that are `settled`. */
  private addInferred(
    successes: readonly Success[],
    untyped: ReadonlyMap<string, ResponseObject>,
    settled: ReadonlySet<string>,
  ): void {
    const preset = String(this.plan.presetStatus);
    const statuses = new Set(successes.map(({ status }) => status));
    // What is said of the usual response goes with the result, wherever that is sent.
    const usual = untyped.get('default') ?? untyped.get(preset);
    const usualStatus = statuses.has(preset) ? preset : [...statuses][0];
    for (const status of statuses) {
      if (settled.has(status)) continue;
      const response = untyped.get(status) ?? (status === usualStatus ? usual : undefined);
      this.addSuccesses(
        status,
        successes.filter((it) => it.status === status),
        response,
      );
    }
    // The handler may set any other declared status code at run time.
    for (const [status, response] of untyped) {
      if (statuses.has(status) || status === preset || status === 'default') continue;
      if (successes.length > 0) this.addSuccesses(status, successes, response);
      else this.addDeclared(status, response);
    }
  }

  private addSuccesses(
    status: string,
    successes: readonly Success[],
    declared: ResponseObject = { description: '' },
  ): void {
    const statusCode = this.statusCodeOf(status);
    const { content, ...response } = this.context.components.inline('responses', declared);
    const { [JSON_MEDIA_TYPE]: media, ...others } = content ?? {};
    const isWrapped = ({ data, isReply }: Success): boolean =>
      data !== undefined && (isReply ? !isBodiless(statusCode) : !this.isLeftAlone(statusCode, {}));
    const wrapped = successes.filter(isWrapped);
    const hasOthers = Object.keys(others).length > 0;
    if (wrapped.length === 0) {
      const kept = hasOthers && !isBodiless(statusCode) ? others : undefined;
      return this.responses.keep(status, { ...response, content: kept });
    }

    const entry = wrapped.some((it) => !it.isReply) ? this.plan.entry : undefined;
    const description = response.description || entry?.message;
    const files = wrapped.length < successes.length && !hasOthers ? FILE : others;
    this.responses.add(
      status,
      this.envelope('success', this.inferred?.dataOf(wrapped)),
      { ...response, description, content: files },
      this.wrapExamples(media, entry ?? { status: 'success' }, statusCode),
    );
  }

  /** `named` is the schema that the envelope is named after. */
  private envelope(status: JsendStatus, data: Schema | undefined, named = data): Schema {
    const name = named && (nameOfData(named) ?? pascalCase(this.operation.operationId ?? 'Jsend'));
    const { envelopes, optionalKeys } = this.context;
    const type = status === 'success' ? optionalClassOf(this.route) : undefined;
    const own = optionalKeys.of(type);
    const suffix = type && Object.keys(own.properties).length > 0 ? `With${type.name}` : '';
    return envelopes.reference(status, data, (name ?? 'Jsend') + suffix, own);
  }

  /** Adds a `default` response that describes failures. */
  private addDefault(response: ResponseObject): void {
    const media = response.content?.[JSON_MEDIA_TYPE];
    const declared = media?.schema;
    const data = declared && failureDataOf(declared, this.context.components);
    const examples = this.wrapExamples(media, { status: 'fail' }, this.context.settings.failStatus);
    this.responses.add('default', this.envelope('fail', data, declared), response, examples);
    this.responses.add('default', this.envelope('error', data, declared));
  }

  /** Returns the status code that the response describes. */
  private addDeclared(status: string, declared: ResponseObject): string {
    const { components, models, settings } = this.context;
    const response = components.inline('responses', declared);
    const media = response.content?.[JSON_MEDIA_TYPE];
    const declaredCode = this.statusCodeOf(status);
    const isFailure = declaredCode >= 400;
    if (Number.isNaN(declaredCode) || (!isFailure && this.isLeftAlone(declaredCode, response))) {
      this.responses.keep(status, declared);
      return String(declaredCode);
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
    if (isBodiless(ownCode)) {
      this.responses.keep(sentStatus, { ...response, content: undefined });
      return String(ownCode);
    }

    const data = media?.schema;
    const sent =
      data && (isFailure ? failureDataOf(data, components) : models.asSent(data, this.route));
    const schema = this.envelope(reply.status, sent, data);
    const description = response.description || (reply === entry ? entry.message : undefined);
    this.responses.add(
      sentStatus,
      schema,
      { ...response, description },
      this.wrapExamples(media, reply, ownCode),
    );
    const mayBeVoid = isResult && !data && !hasHttpCode && entry?.statusCode === undefined;
    if (mayBeVoid && !this.inferred) this.addVoid();
    return String(ownCode);
  }

  /** A route with no declared type may return nothing. */
  private addVoid(): void {
    const { settings } = this.context;
    if (settings.voidStatus === undefined) return;
    const status = String(settings.voidStatus);
    const response = { description: 'No result' };
    if (isBodiless(settings.voidStatus)) this.responses.keep(status, response);
    else this.responses.add(status, this.envelope('success', undefined), response);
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
    const wrap = (value: unknown): unknown => {
      const data = statusCode >= 400 ? failureExampleOf(value) : value;
      return render(changeFields(reply, { data }), statusCode, this.context.settings);
    };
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
