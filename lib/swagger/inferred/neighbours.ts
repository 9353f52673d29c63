// @nestjs/common 10 to 12, @nestjs/passport 10 to 12 and @nestjs/throttler 6: how to recognise their
// guards, pipes and interceptors, and what those throw. Guarded by test/swagger/inferred/enhancers.spec.ts.
import * as common from '@nestjs/common';
import type { ArgumentMetadata, Type } from '@nestjs/common';
import { isAppEnhancer } from '../../core/interceptors/own-interceptor.decorator.js';
import { isCacheInterceptor } from '../../core/neighbours/known-interceptors.js';
import { isOneOf, NEST_SERIALIZERS } from '../../core/nest/serializers.js';
import { isThenable } from '../../core/support/maybe-promise.js';
import { isObject } from '../../core/support/values.js';
import { isDtoCandidate } from '../../validation/dto.js';

/** What is known of another package's enhancer, or of the one that an app's class extends. */
export interface KnownEnhancer {
  /** False for a subclass, which may fail in further ways. */
  readonly isExact: boolean;
  /** Set if the command knows the class too, and so has seen what a subclass overrides. */
  readonly isReadByCommand?: boolean;
  /** For each failure, the exceptions of different inputs. It has none if it could not be made. */
  readonly failures: readonly (readonly object[])[];
}

interface NestPipe {
  readonly exceptionFactory?: (input: never) => unknown;
  readonly expectedType?: Type;
  readonly validateCustomDecorators?: boolean;
  readonly options?: { readonly items?: unknown };
  readonly validationPipe?: NestPipe;
}

/** `FileInterceptor` and its siblings. */
interface FileInterceptor {
  readonly multer?: { readonly limits?: { fileSize?: number }; readonly fileFilter?: () => void };
}

const GUARDS = [
  {
    methods: ['canActivate', 'handleRequest', 'logIn', 'getAuthenticateOptions'],
    refusal: (): object => new common.UnauthorizedException(),
    isReadByCommand: true,
  },
  {
    methods: ['canActivate', 'handleRequest', 'getTracker', 'throwThrottlingException'],
    refusal: (): object => new common.HttpException('ThrottlerException: Too Many Requests', 429),
  },
];

// Some of these are new in Nest 11 or 12, so they cannot be imported by name.
const PIPES = Object.entries(common).filter(([name]) =>
  /^(Parse\w+|(StandardSchema)?Validation|DefaultValue)Pipe$/.test(name),
) as [string, Type][];

const FIELD = 'field';
/** What the message of each pipe asks for. */
const EXPECTED: Readonly<Record<string, string>> = {
  ParseIntPipe: 'numeric string',
  ParseFloatPipe: 'numeric string',
  ParseBoolPipe: 'boolean string',
  ParseEnumPipe: 'enum string',
  ParseUUIDPipe: 'uuid',
};

/** What Nest throws when a guard returns `false`. */
export function forbidden(): object {
  return new common.ForbiddenException('Forbidden resource');
}

export function knownGuard({ prototype }: Type): KnownEnhancer | undefined {
  const own = Object(prototype) as object;
  const known = GUARDS.find(({ methods }) => methods.every((name) => name in own));
  if (!known) return undefined;
  const isExact = known.methods.every((name) => Object.hasOwn(own, name));
  return { isExact, isReadByCommand: known.isReadByCommand, failures: [[known.refusal()]] };
}

export function knownInterceptor(
  type: Type,
  instance?: FileInterceptor,
): KnownEnhancer | undefined {
  if (instance?.multer) {
    const { limits, fileFilter } = instance.multer;
    const tooLarge = limits?.fileSize
      ? [[new common.PayloadTooLargeException('File too large')]]
      : [];
    return {
      // The app's own filter may refuse with any exception.
      isExact: fileFilter?.name === 'allowAll',
      failures: [[new common.BadRequestException('Unexpected field')], ...tooLarge],
    };
  }
  const isHarmless =
    !isAppEnhancer(type) ||
    isOneOf(NEST_SERIALIZERS, type) ||
    isCacheInterceptor(type.prototype as object);
  return isHarmless ? { isExact: true, failures: [] } : undefined;
}

/** `pipe` is absent if each request has its own. `input` is the parameter that it sees. */
export function knownPipe(
  type: Type,
  pipe: NestPipe | undefined,
  input: ArgumentMetadata,
): KnownEnhancer | undefined {
  const [name, base] = PIPES.find(([, it]) => isOneOf([it], type)) ?? [];
  if (!name) return undefined;
  const isExact = type === base;
  if (name === 'DefaultValuePipe') return { isExact, failures: [] };
  return { isExact, failures: pipe ? pipeFailures(name, pipe, input) : [[]] };
}

function pipeFailures(name: string, pipe: NestPipe, input: ArgumentMetadata): object[][] {
  const { exceptionFactory, expectedType = input.metatype, validationPipe, options } = pipe;
  const isSkipped = input.type === 'custom' && !pipe.validateCustomDecorators;
  if (name === 'ValidationPipe')
    return !isSkipped && isDtoCandidate(expectedType) ? [dtoRefusals(exceptionFactory)] : [];
  if (name === 'StandardSchemaValidationPipe') {
    const toIssues = (field: string): unknown => [{ path: [field], message: 'is invalid' }];
    const hasSchema = (input as { schema?: unknown }).schema !== undefined;
    return !isSkipped && hasSchema ? [refusals(exceptionFactory, toIssues)] : [];
  }
  const expected = EXPECTED[name] ?? 'another value';
  const ofValue = refusals(exceptionFactory, (field) =>
    field === FIELD ? `Validation failed (${expected} is expected)` : field,
  );
  return options?.items ? [ofValue, dtoRefusals(validationPipe?.exceptionFactory)] : [ofValue];
}

/** What an `exceptionFactory` makes of class-validator's errors. */
export function dtoRefusals(factory: NestPipe['exceptionFactory']): object[] {
  return refusals(factory, (property) => [
    { property, children: [], constraints: { [`${property}Rule`]: `${property} is invalid` } },
  ]);
}

/** Two inputs show whether the code depends on the input. */
function refusals(
  factory: NestPipe['exceptionFactory'],
  inputOf: (field: string) => unknown,
): object[] {
  return [FIELD, 'other'].flatMap((field): object[] => {
    try {
      const made = factory?.(inputOf(field) as never);
      if (!isThenable(made)) return isObject(made) ? [made] : [];
      // Nothing awaits the promise, and a rejection would end the process.
      made.then(undefined, () => undefined);
    } catch (thrown) {
      // Some factories throw their exception. Any other error says only that the input was too bare.
      if (thrown instanceof common.HttpException) return [thrown];
    }
    return [];
  });
}
