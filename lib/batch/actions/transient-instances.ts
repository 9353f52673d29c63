import { Injectable } from '@nestjs/common';
import { ContextIdFactory } from '@nestjs/core';
import type { Source } from '../../core/nest/container.js';
import { isObject } from '../../core/support/values.js';

/**
 * Keeps one instance of each transient provider or enhancer per action service, as Nest does per
 * controller. Nest does not know these instances, so this class calls their lifecycle hooks.
 */
@Injectable()
export class TransientInstances {
  private readonly byService = new Map<string, Map<unknown, Promise<unknown>>>();

  /** Resolves a transient source once for each service. Returns any other source unchanged. */
  async pin(source: Source, service: string): Promise<Source> {
    if ('instance' in source || !source.isTransient) return source;
    const own = this.byService.get(service) ?? new Map<unknown, Promise<unknown>>();
    const instance = own.get(source.type) ?? source.resolve(ContextIdFactory.create());
    this.byService.set(service, own.set(source.type, instance));
    return { instance: await instance };
  }

  /**
   * `onModuleInit` runs late, because this module is initialised before the app's modules, which
   * hold the instances' dependencies.
   */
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
    for (const own of this.byService.values()) {
      for (const instance of await Promise.all(own.values())) {
        const method = isObject(instance) ? instance[hook] : undefined;
        if (typeof method === 'function') await method.apply(instance, parameters);
      }
    }
  }
}
