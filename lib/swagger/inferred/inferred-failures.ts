import { databaseExampleOf } from '../../core/hooks.js';
import { changeFields, type ReplyFields, statusOf } from '../../core/replies/reply-fields.js';
import { isReply } from '../../core/replies/reply.js';
import type { TransformOptions } from '../../validation/neighbours/class-transformer.js';
import { eitherOf } from '../components.js';
import type { RewriteContext } from '../context.js';
import {
  type DeclaredFailure,
  describeReply,
  isFieldMapReply,
  replyToException,
} from '../declared-failures.js';
import type { Schema } from '../openapi.types.js';
import { sampleValue } from '../sample-value.js';
import { namesIn } from '../schema-walk.js';
import { fieldMapSchema } from '../validation-failure.js';
import { ANY_NUMBER, ANY_STATUS, Examples, isComputedCode } from './examples.js';
import { likeExceptions } from './like-exceptions.js';
import type { FailingReply, InferredFailure, ThrownError } from './metadata.types.js';
import type { NamedTypes } from './named-types.js';
import { isAnything, NULL } from './unions.js';

const TEXT: Schema = { type: 'string' };
const MAX_EXCEPTIONS = 100;

/** Finds out how one endpoint's failures are sent, by the exception filter's own rules. */
export class InferredFailures {
  readonly list: DeclaredFailure[] = [];
  /** Whether the endpoint may fail in a way that is not listed. */
  hasGaps = false;

  /** `declaredNames` are the classes of the endpoint's `@ApiFail`. */
  constructor(
    private readonly types: NamedTypes,
    private readonly context: RewriteContext,
    private readonly serializer: TransformOptions | undefined,
    private readonly declaredNames: ReadonlySet<string>,
  ) {}

  add(failure: InferredFailure): void {
    if (failure.kind !== 'database') return this.addDescribed(failure);
    const mappers = this.context.settings.mapException;
    const exception = mappers.map(databaseExampleOf).find(Boolean)?.(failure.violation);
    if (!exception) return;
    // What `mapException` returns is not mapped again.
    const { reply } = replyToException(exception, this.context, false);
    this.push(String(reply.code), reply, this.dataOf(reply));
  }

  /** Adds the failure of a known guard or pipe, from exceptions that it makes of different inputs. */
  addExamples(exceptions: readonly object[]): void {
    const { failStatus } = this.context.settings;
    const replies = exceptions.map((it) => replyToException(it, this.context).reply);
    const [reply] = replies;
    const differ = (read: (it: ReplyFields) => unknown): boolean =>
      new Set(replies.map(read)).size !== 1;
    if (!reply || differ((it) => statusOf(it, failStatus))) this.hasGaps = true;
    if (!reply) return;
    const name = exceptions[0]?.constructor.name as string;
    this.push(
      name,
      reply,
      this.dataOf(reply),
      differ(({ code }) => code),
    );
  }

  private addDescribed(failure: ThrownError | FailingReply): void {
    const examples = new Examples(this.types, failure.name);
    let exceptions: object[] = [];
    try {
      exceptions = likeExceptions(failure, examples);
    } catch {
      // The same wrong code or status code makes the app's own exception throw.
    }
    if (exceptions.length === 0 || exceptions.length > MAX_EXCEPTIONS) this.hasGaps = true;
    for (const exception of exceptions.slice(0, MAX_EXCEPTIONS)) {
      const mayMap = !isReply(exception) && !failure.isMapped;
      const { reply, isMapped } = replyToException(exception, this.context, mayMap);
      if (mayMap && !isMapped && this.mayBeMapped(failure)) {
        // `@ApiFail` has the real class, and knows better.
        if (this.declaredNames.has(failure.name) && isPlainError(failure)) continue;
        this.hasGaps ||= !this.declaredNames.has(failure.name);
      }
      if (isMapped || !isPlainError(failure))
        this.addReply(failure.name, reply, examples, isMapped, isReply(exception));
    }
  }

  private addReply(
    name: string,
    reply: ReplyFields,
    examples: Examples,
    isMapped: boolean,
    mayBeReturned: boolean,
  ): void {
    const { settings, components } = this.context;
    const statusCode = statusOf(reply, settings.failStatus);
    // A code from 400 to 599 sets the status code of a reply that names none.
    const mayMove = reply.code === ANY_NUMBER && [settings.failStatus, 500].includes(statusCode);
    if (statusCode === ANY_STATUS || mayMove) this.hasGaps = true;
    if (statusCode === ANY_STATUS) return;

    const isOwnData = !isFieldMapReply(reply) && reply.data !== reply.message;
    const isEmpty = !isMapped && reply.data === undefined && reply.status !== 'error';
    const schema = isEmpty ? NULL : isOwnData ? examples.schemaOf(reply.data) : undefined;
    const isAnyCode = isComputedCode(reply.code);
    if (!schema) return this.push(name, reply, this.dataOf(reply), isAnyCode);
    if (isAnything(schema)) return this.push(name, reply, undefined, isAnyCode);
    // A serializer sees the data of a reply that is returned, but not of one that is thrown.
    const serializers = mayBeReturned ? [this.serializer, undefined] : [undefined];
    const data = eitherOf(serializers.map((it) => this.types.adopt(schema, it)));
    // A named schema may be the document's own, which has better examples and further rules.
    const isNamed = namesIn(data).length > 0;
    const shown = isNamed ? changeFields(reply, { data: sampleValue(data, components) }) : reply;
    this.push(name, shown, data, isAnyCode);
  }

  /** The type of data that no part of the metadata describes. */
  private dataOf(reply: ReplyFields): Schema | undefined {
    if (isFieldMapReply(reply)) return fieldMapSchema(this.context);
    const { data } = reply;
    if (typeof data === 'string') return TEXT;
    const isMessages =
      Array.isArray(data) && data.length > 0 && data.every((it) => typeof it === 'string');
    return isMessages ? { type: 'array', items: TEXT } : undefined;
  }

  /** `instanceof` in an app's `mapException` knows the real class, and not the like one. */
  private mayBeMapped(failure: ThrownError | FailingReply): boolean {
    const base = failure.kind === 'error' ? failure.http?.base : failure.exception;
    const isOwnClass = (failure.kind === 'error' || base !== undefined) && base !== failure.name;
    return isOwnClass && !this.context.settings.mapException.every(databaseExampleOf);
  }

  private push(name: string, reply: ReplyFields, data?: Schema, isAnyCode = false): void {
    const failure = describeReply(name, reply, data, this.context);
    this.list.push({ ...failure, isInferred: true, ...(isAnyCode && { code: undefined }) });
  }
}

/** Such an error is the 500 that every operation has. */
function isPlainError(failure: ThrownError | FailingReply): boolean {
  return failure.kind === 'error' && !failure.fail && !failure.http;
}
