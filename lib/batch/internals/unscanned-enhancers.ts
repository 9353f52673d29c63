// Nest does not scan for enhancers on a service from `useFactory` or `useValue`, nor before Nest 12
// on a service from `useClass`. This file builds those enhancers as Nest would.
// test/batch/actions/like-a-route.spec.ts covers each part.
import { forwardRef, type ForwardReference, Injectable, Module, type Type } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import { buildEnhancer } from '../../core/nest/build-enhancer.js';
import {
  moduleRefOf,
  type NestModuleRecord,
  type Source,
  type Wrapper,
} from '../../core/nest/container.js';
import { allEnhancersOf, setGuards } from '../../core/nest/metadata.js';

const hosts = new Set<Type>();
const notOverridden = (): undefined => undefined;

/** Notes a class whose enhancers Nest may not find. */
export function mayGoUnscanned(host: Type): void {
  hosts.add(host);
}

/** Builds the enhancers that Nest's scan has missed, so that no guard is skipped. */
@Injectable()
export class UnscannedEnhancers {
  private readonly overrides: ReadonlyMap<unknown, Wrapper>;
  private readonly sources = new Map<NestModuleRecord, Map<Type, Promise<Source>>>();

  /** Keeps a test's overrides, and removes the placeholders before anything resolves them. */
  constructor(private readonly modules: ModulesContainer) {
    const placeholders = [...modules.values()].find(
      ({ metatype }) => metatype === JsendStandInModule,
    );
    const offered = [...(placeholders?.injectables ?? [])];
    this.overrides = new Map(offered.filter(([, { metatype }]) => metatype !== notOverridden));
    placeholders?.injectables.clear();
  }

  sourceOf(type: Type, module: NestModuleRecord): Promise<Source> {
    const ofModule = this.sources.get(module) ?? new Map<Type, Promise<Source>>();
    const source = ofModule.get(type) ?? this.build(type, module);
    this.sources.set(module, ofModule.set(type, source));
    return source;
  }

  private async build(named: Type, module: NestModuleRecord): Promise<Source> {
    const moduleRef = moduleRefOf(module);
    const override = this.overrides.get(named);
    if (override && !override.metatype) return { instance: override.instance };
    if (override?.inject) {
      const needs = override.inject.map((token): unknown =>
        moduleRef.get(token as Type, { strict: false }),
      );
      return { instance: await (override.metatype as (...all: unknown[]) => unknown)(...needs) };
    }
    return buildEnhancer((override?.metatype ?? named) as Type, module, this.modules);
  }
}

/** A test can override only enhancers that Nest has found, so each gets a placeholder here. */
class Placeholders {}

@Module({ providers: [Placeholders, UnscannedEnhancers], exports: [UnscannedEnhancers] })
class JsendStandInModule {}

/**
 * A forward reference, so that Nest evaluates it during its scan, after all decorators have run.
 */
export const placeholderModule: ForwardReference = forwardRef(() => {
  const named = process.env.NODE_ENV === 'production' ? [] : [...hosts].flatMap(allEnhancersOf);
  // Nest takes only functions here, and reads one that has `provide` as a custom provider.
  const placeholders = [...new Set(named)]
    .filter((enhancer) => typeof enhancer === 'function')
    .map((provide) => Object.assign(() => undefined, { provide, useFactory: notOverridden }));
  setGuards(Placeholders, placeholders);
  return JsendStandInModule;
});
