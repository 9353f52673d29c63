import type ts from 'typescript';
import type { InferredResult } from '../swagger/inferred/metadata.types.js';
import type { Schema } from '../swagger/openapi.types.js';
import type { FailureWriter } from './failures.js';
import type { Source } from './source/source.js';
import {
  alternativesOf,
  isAbsent,
  isAnything,
  isReply,
  settledTypesOf,
  typeOfProperty,
} from './source/type-tests.js';
import type { ValueReader } from './throws/value-reader.js';
import {
  type Closure,
  constant,
  isUndefined,
  type Reply,
  UNDEFINED,
  unknown,
  type Values,
} from './throws/value.js';
import { NULL, sortedSet, unionOf } from './types/schemas.js';
import type { TypeReader } from './types/type-reader.js';

const RAW_TYPES =
  /^(StreamableFile|Buffer|Response|Blob|File|ArrayBuffer|Uint8Array|ReadableStream|Async(Generator|Iterable(Iterator)?))$/;

export interface Results {
  readonly results: InferredResult[];
  /** The replies that the handler returns, which may be failures. */
  readonly replies: Reply[];
}

/** Says what a handler returns. The checker knows the data, and only the code knows a reply's options. */
export class ResultReader {
  constructor(
    private readonly source: Source,
    private readonly values: ValueReader,
    private readonly types: TypeReader,
    private readonly writer: FailureWriter,
  ) {}

  read(handler: Closure, returnType: ts.Type): Results {
    const place = handler.node;
    const types = settledTypesOf(this.source.checker, returnType);
    const data = types.filter((it) => !isReply(it) && !isAbsent(it) && !this.isRaw(it));
    const replies = types.some((it) => isReply(it) || isAnything(it))
      ? this.repliesOf(handler, types)
      : [];
    const successes = replies.filter((it) =>
      it.properties
        .get('status')
        ?.some((status) => status.kind !== 'constant' || status.value === 'success'),
    );
    // A named union keeps its name if it is the whole result.
    const awaited = this.source.checker.getAwaitedType(returnType) ?? returnType;
    const isWhole =
      alternativesOf(awaited).length === data.length &&
      alternativesOf(awaited).every((it) => data.includes(it));
    const results: InferredResult[] = [
      ...(data.length > 0
        ? [{ kind: 'data', data: this.types.read(isWhole ? [awaited] : data, place) } as const]
        : []),
      ...(types.some(isAbsent) ? [{ kind: 'void' } as const] : []),
      ...(types.some((it) => this.isRaw(it)) ? [{ kind: 'raw' } as const] : []),
      ...successes.map(({ properties }) => ({
        kind: 'reply' as const,
        data: this.successDataOf(properties.get('data') ?? UNDEFINED, types, place),
        statusCode: this.writer.exactlyOf(properties.get('statusCode') ?? UNDEFINED, place),
      })),
    ];
    return { results: sortedSet(results), replies };
  }

  /** The declared type of a success's data is the better one, since it has the app's names. */
  private successDataOf(data: Values, types: readonly ts.Type[], place: ts.Node): Schema {
    const { checker } = this.source;
    const declared = types
      .filter((it) => isReply(it) && this.statusesOf(it).includes('success'))
      .flatMap((it) => typeOfProperty(checker, it, 'data') ?? []);
    const [only, ...others] = declared;
    if (only && others.length === 0 && !isAnything(only)) return this.types.read([only], place);
    const schema = this.writer.dataOf(data, place);
    return schema && data.some(isUndefined) ? unionOf([schema, NULL]) : (schema ?? NULL);
  }

  private repliesOf(handler: Closure, types: readonly ts.Type[]): Reply[] {
    const { checker } = this.source;
    const returned = this.values.resultsOf(handler);
    const unfollowed = returned
      .flatMap((it) => (it.kind === 'unknown' ? settledTypesOf(checker, it.type()) : []))
      .filter(isReply);
    const followed = returned.filter((it) => it.kind === 'reply');
    const typed =
      followed.length === 0 && unfollowed.length === 0 ? types.filter(isReply) : unfollowed;
    return [...followed, ...typed.flatMap((it) => this.repliesOfType(it))];
  }

  /** A reply that is known only by its type may have any code. */
  private repliesOfType(type: ts.Type): Reply[] {
    const { checker } = this.source;
    const anything = unknown(() => checker.getAnyType());
    const data = unknown(() => typeOfProperty(checker, type, 'data') ?? checker.getAnyType());
    return this.statusesOf(type).map((status) => {
      const computed = status === 'success' ? UNDEFINED : anything;
      const fields = { status: constant(status), data, code: computed, statusCode: computed };
      return { kind: 'reply', name: status, properties: new Map(Object.entries(fields)) };
    });
  }

  private statusesOf(reply: ts.Type): string[] {
    const status = typeOfProperty(this.source.checker, reply, 'status');
    return (status ? alternativesOf(status) : []).flatMap((it) =>
      it.isStringLiteral() ? it.value : [],
    );
  }

  private isRaw(type: ts.Type): boolean {
    const symbol = type.getSymbol();
    const isForeign = symbol?.declarations?.some((it) => this.source.origins.packageOf(it));
    const isStream = type.getProperty('pipe') && type.getProperty('on');
    return Boolean(isStream || (isForeign && RAW_TYPES.test(symbol?.name ?? '')));
  }
}
