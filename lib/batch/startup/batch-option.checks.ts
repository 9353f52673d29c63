import type { AppWithActions } from './app-with-actions.js';

export function* unusedMiddlewareOption(app: AppWithActions): Generator<string> {
  if (servesCalls(app) && app.settings.batch.middleware === 'call' && !app.batchRoute) {
    yield "batch.middleware is 'call', but there is no batch route whose middleware could run again. Remove the option, or batchRoute: false.";
  }
}

export function* sharedStores(app: AppWithActions): Generator<string> {
  const { transaction, inTransaction, middleware } = app.settings.batch;
  const runsMiddleware = middleware === 'call' || app.actions.some(({ route }) => route);
  if (servesCalls(app) && transaction && !inTransaction && runsMiddleware) {
    yield "In an atomic batch, guards and methods see the batch's async stores, and not those that middleware opens for their call. Set batch.inTransaction to give each call its own.";
  }
}

function servesCalls({ actions, adapter }: AppWithActions): boolean {
  return actions.length > 0 && adapter !== undefined;
}
