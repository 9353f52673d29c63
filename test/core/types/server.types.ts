import { expect as importedExpect } from '@jest/globals';
import { NotFoundException } from '@nestjs/common';
import { ApiBearerAuth } from '@nestjs/swagger';
import { SkipThrottle } from '@nestjs/throttler';
import type { Request } from 'express';
import {
  Action,
  defineResponses,
  type FieldMap,
  type Infer,
  Jsend,
  type JsendErrorContext,
  JsendFieldException,
  type JsendMessageContext,
  JsendModule,
  type JsendOptions,
  type JsendReply,
  TypeCheck,
} from 'nestjs-jsend';
import { ApiFail } from 'nestjs-jsend/swagger';
import { jsendMatchers } from 'nestjs-jsend/testing';
import * as v from 'valibot';
import { z } from 'zod';
import { expectType } from '../../support/expect-type.js';

const typeDefs = {
  Tree: {
    type: 'Object',
    fields: {
      name: { type: 'String' },
      children: { type: 'Array', element: { type: 'Alias', alias: 'Tree' } },
    },
  },
} as const;
const args = {
  type: {
    type: 'Date',
    validator: (at: Date) => TypeCheck.validate({ guard: +at > 0, message: '' }),
  },
  flag: { type: 'Boolean', nullable: true },
  shape: { type: 'Union', variants: { circle: { type: 'Number' }, label: { type: 'String' } } },
} as const;

declare const inferred: Infer<typeof args>;
expectType<{ type: Date; flag?: boolean | null; shape: { circle: number } | { label: string } }>()(
  inferred,
);
declare const tree: Infer<typeof typeDefs.Tree, typeof typeDefs>;
expectType<string | undefined>()(tree.children[0]?.children[0]?.name);

Action({ args, validator: (all: Infer<typeof args>) => all.flag });
Action('name', { schema: z.object({}) });
Action({ schema: v.object({}) });
// @ts-expect-error: no such type
Action({ args: { a: { type: 'Integer' } } });

const R = defineResponses({
  POSTS: { CREATED: { status: 'success' }, LOCKED: { status: 'error', message: '' } },
});
expectType<JsendReply<'success', number>>()(R.POSTS.CREATED.withData(Number(1)));
// @ts-expect-error: no such entry
R.POSTS.DELETED;
// @ts-expect-error: an error has a message
Jsend.from({ status: 'error' });
// @ts-expect-error: a success is not a failure
ApiFail(R.POSTS.LOCKED, R.POSTS.CREATED);

JsendModule.forRoot({
  optional: (request: Request) => ({ path: request.path }),
  onError: (_exception, { request }: JsendErrorContext<Request>) => request.path,
  batch: { typeDefs, transaction: (run, request: Request) => run().then(() => request.path) },
  batchRoute: { decorators: [SkipThrottle(), ApiBearerAuth()] },
});
JsendModule.forRoot({
  optional(request: Request, { status, statusCode }) {
    expectType<'success' | 'fail' | 'error'>()(status);
    expectType<number>()(statusCode);
    return status === 'success' ? undefined : { path: request.path };
  },
});
declare const shared: JsendOptions;
JsendModule.forRoot({ optional: (request) => ({ ...shared.optional?.(request), version: 2 }) });
// @ts-expect-error: it belongs beside the factory
JsendModule.forRootAsync({ useFactory: () => ({ global: false }) });

class EmailTaken extends JsendFieldException {
  constructor() {
    super({ email: 'is taken', tags: ['a', 'b'] as const, name: undefined }, { statusCode: 409 });
  }
}
expectType<FieldMap>()(new EmailTaken().data);
ApiFail(EmailTaken, JsendFieldException);
// @ts-expect-error: a message is a string
new JsendFieldException({ age: 1 });

JsendModule.forRoot({
  successCode: 0,
  codeFromBody: true,
  message: ({ request, message }: JsendMessageContext<Request>) => message ?? request.path,
  optional: (_request, { code, exception }) => ({ code, wasThrown: exception !== undefined }),
  mapException: [
    (exception) => (exception instanceof RangeError ? new EmailTaken() : undefined),
    (exception: Error) => new NotFoundException(exception.message),
    () => Jsend.fail(null),
  ],
});
JsendModule.forRoot({
  message(context) {
    expectType<string | number | undefined>()(context.code);
    expectType<string | undefined>()(context.message);
    return undefined;
  },
  mapException: (exception: Error) => Jsend.fail(exception.message),
});
class Options implements JsendOptions {
  mapException(exception: unknown) {
    return exception instanceof RangeError ? Jsend.fail(null) : undefined;
  }
}
JsendModule.forRootAsync({ useFactory: () => new Options() });
// @ts-expect-error: the hook is synchronous
JsendModule.forRoot({ message: () => Promise.resolve('Late') });
// @ts-expect-error: a plain object is neither a reply nor an exception
JsendModule.forRoot({ mapException: () => ({ status: 'fail' }) });
// @ts-expect-error: a success's code is a number
JsendModule.forRoot({ successCode: 'OK' });

expect.extend(jsendMatchers);
importedExpect.extend(jsendMatchers);
expect(1).not.toBeJsendSuccess(expect.anything());
importedExpect(1).toBeJsendError({ code: 1 });
// @ts-expect-error: no such key
expect(1).toBeJsendError({ status: 1 });
expect(1).toBeJsendFail(undefined, { code: 'GONE', message: expect.any(String), statusCode: 404 });
importedExpect(1).toBeJsendFail({ id: 1 }, { statusCode: importedExpect.any(Number) });
// @ts-expect-error: the key is statusCode
expect(1).toBeJsendFail(undefined, { status: 404 });
