// Start-up probes of Nest's private parts. A change in most private parts would throw, but a change
// in these would silently skip a guard, the validation pipe or the envelope.
import {
  Body,
  Controller,
  createParamDecorator,
  Next,
  Param,
  Post,
  Query,
  RequestMethod,
  Res,
  UseGuards,
  UseInterceptors,
  UsePipes,
} from '@nestjs/common';
import { APP_GUARD, APP_INTERCEPTOR, APP_PIPE, ApplicationConfig } from '@nestjs/core';
import { globalSources, type NestModuleRecord, type Wrapper } from './container.js';
import {
  type EnhancerKind,
  enhancersOf,
  parametersOf,
  pathsOf,
  requestMethodOf,
  routerRestrictionOf,
  writesOwnResponse,
} from './metadata.js';

/** Serves the probes as a guard, a pipe and an interceptor. It never runs. */
const enhancer = { canActivate: unreachable, transform: unreachable, intercept: unreachable };

const KINDS = {
  guards: { name: 'Guards', Use: UseGuards, token: APP_GUARD },
  pipes: { name: 'Pipes', Use: UsePipes, token: APP_PIPE },
  interceptors: { name: 'Interceptors', Use: UseInterceptors, token: APP_INTERCEPTOR },
} as const;

/**
 * Throws an error that names each part of Nest that has changed. Call it after Nest has registered
 * `APP_GUARD` and the like, with the modules that Nest scanned for them. `used` are the kinds of
 * enhancer that the module reads or adds in this app.
 */
export function assertCompatibleNest(
  config: ApplicationConfig,
  modules: readonly NestModuleRecord[],
  used: readonly EnhancerKind[],
): void {
  const probes: Record<string, () => boolean> = {
    'the metadata of routes': findsRoute,
    'the metadata of route arguments': findsArguments,
    'the metadata of @Res({ passthrough })': findsPassthrough,
    'ApplicationConfig.getGlobalFilters()': () => isShared(() => config.getGlobalFilters()),
    'the lists of global enhancers': () => used.every(findsGlobalEnhancer),
  };
  for (const kind of used) {
    const { name, Use, token } = KINDS[kind];
    probes[`the metadata of @Use${name}()`] = () => findsEnhancers(kind, Use);
    probes[`ApplicationConfig.getGlobal${name}()`] = () =>
      isShared(() => config[`getGlobal${name}`]());
    probes[`the list of request-scoped global ${kind}`] = () =>
      listsAll(token, modules, config[`getGlobalRequest${name}`]());
  }
  const changed = Object.entries(probes)
    .filter(([, probe]) => !passes(probe))
    .map(([part]) => part);
  if (changed.length === 0) return;
  throw new Error(
    `JsendModule cannot run on this version of Nest, which has changed ${changed.join(', ')}. ` +
      'Guards, validation or the envelope could be skipped. Update nestjs-jsend, or go back to an earlier Nest.',
  );
}

function passes(probe: () => boolean): boolean {
  try {
    return probe();
  } catch {
    return false;
  }
}

function findsEnhancers(
  kind: EnhancerKind,
  Use: (it: typeof enhancer) => ClassDecorator & MethodDecorator,
): boolean {
  @Use(enhancer)
  class Probe {
    @Use(enhancer) handle(this: void): void {}
  }
  return (
    enhancersOf(kind, Probe, Probe.prototype.handle).filter((it) => it === enhancer).length === 2
  );
}

function findsRoute(): boolean {
  @Controller({ host: 'probe' })
  class Probe {
    @Post('probe') handle(this: void): void {}
  }
  const { handle } = Probe.prototype;
  return (
    requestMethodOf(handle) === RequestMethod.POST &&
    pathsOf(handle).includes('probe') &&
    routerRestrictionOf(Probe, handle) !== undefined
  );
}

function findsArguments(): boolean {
  const decorators = { Body, Query, Param, custom: createParamDecorator(unreachable) };
  return Object.entries(decorators).every(([name, decorator]) => {
    class Probe {}
    decorator('field', enhancer)(Probe.prototype, 'handle', 1);
    const [found] = parametersOf(Probe, 'handle');
    return (
      found?.decorator === name &&
      found.index === 1 &&
      found.data === 'field' &&
      found.pipes.includes(enhancer)
    );
  });
}

function findsPassthrough(): boolean {
  const writesOwn = (decorator: ParameterDecorator): boolean => {
    class Probe {}
    decorator(Probe.prototype, 'handle', 0);
    return writesOwnResponse(Probe, 'handle');
  };
  return writesOwn(Res()) && writesOwn(Next()) && !writesOwn(Res({ passthrough: true }));
}

/** Our enhancers are added to Nest's lists, and would be lost if Nest returned a copy. */
function isShared(getList: () => unknown[]): boolean {
  return getList() === getList();
}

function findsGlobalEnhancer(kind: EnhancerKind): boolean {
  const config = new ApplicationConfig();
  config[`useGlobal${KINDS[kind].name}`](enhancer);
  return globalSources(kind, config).some(
    (source) => 'instance' in source && source.instance === enhancer,
  );
}

/** Nest keeps a request-scoped `APP_GUARD` among its module's injectables, under a longer token. */
function listsAll(
  token: string,
  modules: readonly NestModuleRecord[],
  listed: readonly Wrapper[],
): boolean {
  return modules
    .flatMap((module) => [...module.injectables.values()])
    .filter((wrapper) => typeof wrapper.token === 'string' && wrapper.token.startsWith(token))
    .every((wrapper) => listed.includes(wrapper));
}

function unreachable(): never {
  throw new Error('A probe was run.');
}
