import { isObject } from '../../core/support/values.js';
import type { ActionDefinition } from '../actions/discovery.js';
import { isRequestScoped, type LoadedAction, sourcesOf } from '../actions/loaded-action.js';
import type { AppServices } from './app-services.js';
import type { Next } from './call.js';
import type { Origin } from './origin.js';
import { buildSteps } from './steps.js';

/**
 * How a call uses state that other calls share. Such state could leak a guard's decision from one
 * call to another.
 */
export type Sharing = 'none' | 'reads' | 'writes';

/** An action with its steps built, so that a call only has to run them. */
export class RunnableAction {
  readonly definition: ActionDefinition;
  private readonly withSubRequest: Next | undefined;
  private readonly withProxies: Next;
  private readonly hasEnhancers: boolean;
  private readonly scopeSharing: Sharing;

  constructor(action: LoadedAction, app: AppServices) {
    const { scope, middleware } = app.runtime.settings.batch;
    const { route, guards, interceptors } = action;
    const enhancers = [...guards, ...interceptors];
    const mayHaveSubRequest = app.entry.adapter && (route || middleware === 'call');
    this.definition = action.definition;
    this.withSubRequest = mayHaveSubRequest ? buildSteps(action, app, true) : undefined;
    this.withProxies = buildSteps(action, app, false);
    this.hasEnhancers = enhancers.length > 0;
    const sharesScope = scope === 'request' && !route && sourcesOf(action).some(isRequestScoped);
    if (!sharesScope) this.scopeSharing = 'none';
    else this.scopeSharing = enhancers.some(isRequestScoped) ? 'writes' : 'reads';
  }

  sharingFor(origin: Origin): Sharing {
    if (this.stepsFor(origin) === this.withSubRequest) return 'none';
    // A non-HTTP context is not proxied, so all calls share it, and guards may write to it.
    const isOneObject = !origin.httpRequest && !this.definition.route && isObject(origin.request);
    if (!isOneObject) return this.scopeSharing;
    return this.hasEnhancers ? 'writes' : 'reads';
  }

  stepsFor({ serviceUrl }: Origin): Next {
    const needsSubRequest = this.definition.route !== undefined || serviceUrl !== undefined;
    return (needsSubRequest && this.withSubRequest) || this.withProxies;
  }
}
