import type { CanActivate, ExecutionContext } from '@nestjs/common';

/** Looks at a request before the app's guards do. With a promise, it takes the request over. */
export type BeforeGuards = (context: ExecutionContext) => Promise<never> | void;

/**
 * This module's checks and the app's first global guard, as one guard. Nest 10 awaits each guard, and
 * a store that a guard enters after an await is lost to the route. So `ClsGuard` must stay first.
 */
export class FirstGuard implements CanActivate {
  constructor(
    private readonly hooks: readonly BeforeGuards[],
    private readonly ofApp: CanActivate | undefined,
  ) {}

  /** The app's guard inside a first one, if it has any. Any other enhancer is given back. */
  static unwrap<Enhancer>(enhancer: Enhancer): Enhancer | CanActivate | undefined {
    return enhancer instanceof FirstGuard ? enhancer.ofApp : enhancer;
  }

  canActivate(context: ExecutionContext): ReturnType<CanActivate['canActivate']> {
    for (const check of this.hooks) {
      const takenOver = check(context);
      if (takenOver) return takenOver;
    }
    return this.ofApp ? this.ofApp.canActivate(context) : true;
  }
}
