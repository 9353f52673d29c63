// A call's steps, in order. They stay synchronous for as long as the app's own code does.
import type { LoadedAction } from '../actions/loaded-action.js';
import type { AppServices } from './app-services.js';
import type { CallStep, Next } from './call.js';
import { checkArguments, prepareArguments } from './steps/arguments.js';
import { runAroundCall } from './steps/around-call.js';
import { runGuards } from './steps/guards.js';
import { runInterceptors } from './steps/interceptors.js';
import { isolateCall } from './steps/isolate.js';
import { callMethod, checkTransaction } from './steps/method.js';
import { passMiddleware } from './steps/middleware.js';
import { readParameters } from './steps/parameters.js';
import { type Instances, resolveProviders } from './steps/providers.js';
import { presetResponse, takeResult } from './steps/result.js';

/** `hasSubRequest` is true if the call passes through the app's router and middleware. */
export function buildSteps(action: LoadedAction, app: AppServices, hasSubRequest: boolean): Next {
  const { settings } = app.runtime;

  // These steps replace Nest's ExternalContextCreator. It cannot stop a timed-out call before its
  // method, validates a DTO twice under a global pipe, and skips guards that it cannot find.
  const asNestWould = (instances: Instances): Next =>
    composeSteps(
      [
        runGuards(instances.guards, action.definition),
        presetResponse(action.route),
        runInterceptors(instances.interceptors, action.definition, settings),
        checkArguments(action, instances.pipes, settings),
        readParameters(action.definition, instances.parameters, app.config),
        checkTransaction(settings.batch),
      ],
      callMethod(action.definition, instances),
    );

  return composeSteps(
    [
      prepareArguments(settings),
      hasSubRequest ? passMiddleware(action, app) : isolateCall(action, app),
      runAroundCall(settings.batch),
      takeResult(action),
    ],
    resolveProviders(action, app, asNestWould),
  );
}

function composeSteps(steps: readonly CallStep[], last: Next): Next {
  return steps.reduceRight((next, step) => step(next), last);
}
