import type { ArgumentsHost, ContextType, ExecutionContext, Type } from '@nestjs/common';
import type { ActionDefinition } from '../actions/discovery.js';

/** The key under which a call's execution context and request hold the `Call`. */
export const CALL = Symbol.for('nestjs-jsend:call');

type Reader = <Value>() => Value;

/** The `ExecutionContext` of a call. It has the action's method and the call's own request. */
export class CallContext implements ExecutionContext {
  readonly [CALL]: { readonly request: unknown; readonly response: unknown };

  constructor(
    call: CallContext[typeof CALL],
    private readonly action: ActionDefinition,
  ) {
    this[CALL] = call;
  }

  getType<Name extends string = ContextType>(): Name {
    return 'http' as Name;
  }

  getClass<Instance>(): Type<Instance> {
    return this.action.host as Type<Instance>;
  }

  getHandler(): ActionDefinition['handler'] {
    return this.action.handler;
  }

  getArgs<Args extends unknown[]>(): Args {
    return [this[CALL].request, this[CALL].response, undefined] as Args;
  }

  getArgByIndex<Value>(index: number): Value {
    if (index === 0) return this[CALL].request as Value;
    return (index === 1 ? this[CALL].response : undefined) as Value;
  }

  switchToHttp(): ReturnType<ArgumentsHost['switchToHttp']> {
    return { getRequest: this.reader(0), getResponse: this.reader(1), getNext: this.reader(2) };
  }

  switchToRpc(): ReturnType<ArgumentsHost['switchToRpc']> {
    return { getData: this.reader(0), getContext: this.reader(1) };
  }

  switchToWs(): ReturnType<ArgumentsHost['switchToWs']> {
    return { getClient: this.reader(0), getData: this.reader(1), getPattern: this.reader(2) };
  }

  private reader(index: number): Reader {
    return <Value>() => this.getArgByIndex<Value>(index);
  }
}
