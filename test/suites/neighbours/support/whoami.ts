import { Controller, Post, UseGuards } from '@nestjs/common';
import { Action, ActionService, getActionCall } from 'nestjs-jsend';

/**
 * Serves `Service.whoami` and `Route.whoami`, whose guard keeps the call's `user` in a store. A call
 * that `waits` passes its guard only once another call has stored its user too.
 */
export function whoami(store) {
  let waiting = [];
  const signIn = {
    canActivate(context) {
      const { args } = getActionCall(context);
      const { user, waits } = args.body ?? args;
      if (user) store.set(user);
      if (!waits) return true;
      return new Promise((resolve) => {
        waiting.push(resolve);
        if (waiting.length < 2) return;
        for (const pass of waiting) pass(true);
        waiting = [];
      });
    },
  };

  @ActionService('Service')
  class Service {
    @Action() @UseGuards(signIn) whoami() {
      return store.get();
    }
  }

  @ActionService('Route')
  @Controller()
  class Route {
    @Action() @Post('whoami') @UseGuards(signIn) whoami() {
      return store.get();
    }
  }

  return { providers: [Service], controllers: [Route] };
}
