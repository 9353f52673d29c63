import { Injectable } from '@nestjs/common';
import { ContextIdFactory } from '@nestjs/core';
import type { Source } from '../../core/nest/container.js';
import { isObject } from '../../core/support/values.js';

/**
 * A controller gets one instance of a transient provider or guard, which lives as long as the app.
 * So does an action service. Nest does not know of these instances, so their hooks are called here.
 */
@Injectable()
export class TransientInstances {
  private readonly byUser = new Map<string, Map<unknown, Promise<unknown>>>();

  /** Any other source is given back as it is. */
  async pin(source: Source, user: string): Promise<Source> {
    if ('instance' in source || !source.isTransient) return source;
    const own = this.byUser.get(user) ?? new Map<unknown, Promise<unknown>>();
    const instance = own.get(source.type) ?? source.resolve(ContextIdFactory.create());
    this.byUser.set(user, own.set(source.type, instance));
    return { instance: await instance };
  }

  /** This module is initialised before the app's, so only now are their dependencies ready. */
  async onApplicationBootstrap(): Promise<void> {
    await this.tellAll('onModuleInit');
    await this.tellAll('onApplicationBootstrap');
  }

  onModuleDestroy(): Promise<void> {
    return this.tellAll('onModuleDestroy');
  }

  beforeApplicationShutdown(signal?: string): Promise<void> {
    return this.tellAll('beforeApplicationShutdown', signal);
  }

  onApplicationShutdown(signal?: string): Promise<void> {
    return this.tellAll('onApplicationShutdown', signal);
  }

  private async tellAll(hook: string, ...parameters: unknown[]): Promise<void> {
    for (const own of this.byUser.values()) {
      for (const instance of await Promise.all(own.values())) {
        const method = isObject(instance) ? instance[hook] : undefined;
        if (typeof method === 'function') await method.apply(instance, parameters);
      }
    }
  }
}
