import type { CanActivate, ExecutionContext } from '@nestjs/common';

/**
 * This module's guards and the app's first, as one. Nest 10 awaits each guard, and a store that a
 * guard enters after an await is lost to the route. So `ClsGuard` must stay in the first one.
 */
export class JoinedGuard implements CanActivate {
  constructor(
    private readonly own: readonly CanActivate[],
    private readonly ofApp: CanActivate,
  ) {}

  /** The app's guard in a joined one, or else `guard` itself. */
  static unwrap<Guard>(guard: Guard): Guard | CanActivate {
    return guard instanceof JoinedGuard ? guard.ofApp : guard;
  }

  canActivate(context: ExecutionContext): ReturnType<CanActivate['canActivate']> {
    for (const guard of this.own) {
      const verdict = guard.canActivate(context);
      // Ours admit a request at once, or take it over.
      if (verdict !== true) return verdict;
    }
    return this.ofApp.canActivate(context);
  }
}
