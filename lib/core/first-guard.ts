import type { CanActivate, ExecutionContext } from '@nestjs/common';

/**
 * Sees a request before the app's guards do. If it returns a promise, it takes the request over.
 */
export type BeforeGuards = (context: ExecutionContext) => Promise<never> | void;

/**
 * The module's hooks and the app's first global guard, as one guard. Nest 10 awaits each guard, and
 * a store that a guard enters after an await is lost to the route. So `ClsGuard` must stay first.
 */
export class FirstGuard implements CanActivate {
  constructor(
    private readonly hooks: readonly BeforeGuards[],
    private readonly ofApp: CanActivate | undefined,
  ) {}

  /** Returns the app's guard inside a `FirstGuard`. Any other enhancer is returned as it is. */
  static unwrap<Enhancer>(enhancer: Enhancer): Enhancer | CanActivate | undefined {
    return enhancer instanceof FirstGuard ? enhancer.ofApp : enhancer;
  }

  canActivate(context: ExecutionContext): ReturnType<CanActivate['canActivate']> {
    for (const hook of this.hooks) {
      const takenOver = hook(context);
      if (takenOver) return takenOver;
    }
    return this.ofApp ? this.ofApp.canActivate(context) : true;
  }
}
