import type { BatchCall, BatchItem, BatchMode } from '../batch/wire.js';
import type { FailsOfAction, IsDocumented, JsendActions } from './actions.types.js';
import type { JsendCallOptions } from './client.types.js';
import type { ItemOf } from './fails.types.js';
import type { CheckedRefs, SourceWith } from './refs.types.js';
import type { IfUnchecked, NamesService } from './unchecked-calls.types.js';

/** A client's `batch`. It checks literal calls against `Services`. */
export interface JsendBatch<Services> {
  /**
   * Sends calls that are known only at run time as one request, and returns their items without
   * throwing for any of them.
   */
  <const Call extends NamesService>(
    calls: readonly (Call & BatchCall)[] | IfUnchecked<Services, Call, readonly BatchCall[]>,
    ...options:
      IfUnchecked<Services, Call, [options?: BatchMode & JsendCallOptions]> | OtherOverload<Call>
  ): Promise<BatchItem[]>;
  /**
   * Sends these calls as one request, and returns their items without throwing for any of them.
   * Each item is typed by its call.
   */
  <const Calls extends readonly BatchCall[]>(
    calls: CheckedCalls<Services, Calls>,
    options?: BatchMode & JsendCallOptions,
  ): Promise<ItemsOf<Services, Calls>>;
}

/**
 * Adds two parameters that rule out the first overload for literal calls. The compiler then leaves
 * that overload out of its error, and names the real mistake.
 */
type OtherOverload<Call extends NamesService> = string extends Call['service']
  ? never
  : [never, never];

/** The type that each call must fit. Lookup is by name, so other actions cost no compile time. */
type CheckedCalls<
  Services,
  Calls extends readonly BatchCall[],
  All extends readonly BatchCall[] = Calls,
> = {
  // Within a spread list, `Calls` is only that list, so refs look for their sources in `All`. The
  // first branch is never taken; the compiler infers `Calls` from it.
  [Index in keyof Calls]: Index extends never
    ? Calls[Index]
    : IsDocumented<Services> extends true
      ? DocumentedCall<JsendActions<Services>, Calls[Index], All, Index>
      : ClassCall<JsendActions<Services>, Calls[Index]>;
};

/** The item of each call, by position. */
type ItemsOf<Services, Calls extends readonly BatchCall[]> = {
  -readonly [Index in keyof Calls]: ItemOf<
    DataOf<CallerOf<JsendActions<Services>, Calls[Index]>>,
    FailsOfAction<CallerOf<Services, Calls[Index]>>
  >;
};

/** A document lists every action, so any other name is a mistake. */
type DocumentedCall<
  Actions,
  Call,
  Calls extends readonly BatchCall[],
  Index,
> = Call extends BatchCall
  ? string extends Call['service'] | Call['action']
    ? BatchCall
    : Call['service'] extends keyof Actions
      ? Actions[Call['service']] extends Record<Call['action'], unknown>
        ? CallOf<Call['service'], Call['action'], RefsFor<Actions, Call, Calls, Index>> &
            ArgsFor<CallerOf<Actions, Call>, RefPaths<Call>>
        : CallOf<Call['service'], keyof Actions[Call['service']]> & Pick<BatchCall, 'args'>
      : CallOf<keyof Actions, string> & Pick<BatchCall, 'args'>
  : BatchCall;

/**
 * Any name is allowed, since classes hide a name given to `@Action`, and may not cover the server.
 */
type ClassCall<Actions, Call> = Call extends BatchCall
  ? CallerOf<Actions, Call> extends (...call: infer Parameters) => unknown
    ? MayBeRight<Call, Parameters[0]> extends true
      ? BatchCall
      : CallOf<Call['service'], Call['action']> & ArgsFor<CallerOf<Actions, Call>, RefPaths<Call>>
    : BatchCall
  : BatchCall;

/**
 * Whether a call may work although it does not fit the first parameter, which a decorator may fill,
 * as with the current user.
 */
type MayBeRight<Call, First> = Call extends { args: infer Args }
  ? unknown extends Args
    ? true
    : string extends keyof Args
      ? true
      : [keyof NonNullable<Args>] extends [never]
        ? NeedsNoArgs<First>
        : [Args] extends [null | undefined]
          ? NeedsNoArgs<First>
          : false
  : true;

/** A signal or a request comes from a parameter decorator, which types cannot see. */
type NeedsNoArgs<First> = undefined extends First
  ? true
  : [First] extends [{ aborted: boolean; reason: unknown } | { headers: object; socket: object }]
    ? true
    : false;

interface CallOf<Service, Action, Refs = BatchCall['refs']> extends Pick<BatchCall, 'id'> {
  service: Service;
  action: Action;
  refs?: Refs;
}

type RefsFor<Actions, Call, Calls extends readonly BatchCall[], Index> = 'refs' extends keyof Call
  ? CheckedRefs<
      Call['refs'],
      ArgsOf<CallerOf<Actions, Call>>,
      SourceOf<Actions, Before<Calls, Index>>
    >
  : BatchCall['refs'];

/**
 * The calls before this index. After a spread list, where positions are unknown, that is any call.
 */
type Before<
  Calls extends readonly BatchCall[],
  Index,
  Counted extends 0[] = [],
  Found = never,
> = number extends Index
  ? Calls[number]
  : `${Counted['length']}` extends Index
    ? Found
    : Before<Calls, Index, [...Counted, 0], Found | Calls[Counted['length']]>;

type SourceOf<Actions, Call> = Call extends unknown
  ? 'id' extends keyof Call
    ? SourceWith<Call['id'], DataOf<CallerOf<Actions, Call>>>
    : never
  : never;

// Avoids `keyof`, which would go through all the service's actions again for each call.
type CallerOf<Actions, Call> = Call extends { service: infer Service; action: infer Action }
  ? string extends Action
    ? unknown
    : Service extends keyof Actions
      ? Actions[Service] extends Record<Action & string, infer Caller>
        ? Caller
        : unknown
      : unknown
  : unknown;

type DataOf<Caller> = Caller extends (...call: never) => Promise<infer Data> ? Data : unknown;

type ArgsOf<Caller> = Caller extends (...call: infer Call) => unknown ? Call[0] : never;

type RefPaths<Call> = 'refs' extends keyof Call ? keyof NonNullable<Call['refs']> : never;

type ArgsFor<Caller, Paths> = Caller extends (...call: infer Call) => unknown
  ? [Paths] extends [never]
    ? ArgsProperty<Call[0], undefined>
    : ArgsProperty<Unfilled<Call[0], Paths>, Record<never, never>>
  : never;

/** `args` is optional if `Least`, which the action gets without them, fits `Args`. */
type ArgsProperty<Args, Least> = Least extends Args ? { args?: Args } : { args: Args };

/** The arguments that are left to give, when `refs` fill these paths. */
type Unfilled<Args, Paths> = Args extends readonly unknown[]
  ? readonly unknown[]
  : Args extends object
    ? { [Key in keyof Args as Exclude<Key, FirstKey<Paths>>]: Args[Key] } & {
        [Key in keyof Args as Extract<Key, FirstKey<Paths>>]?: Key extends Paths
          ? unknown
          : Unfilled<Args[Key], PathsBelow<Paths, Key>>;
      }
    : Args;

type FirstKey<Path> = Path extends `${infer Key}.${string}` ? Key : Path;
type PathsBelow<Path, Key> = Path extends `${Key & string}.${infer Rest}` ? Rest : never;
