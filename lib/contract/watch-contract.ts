import type { INestApplication } from '@nestjs/common';
import { ApplicationConfig } from '@nestjs/core';
import type { ObservedRuntime } from '../batch/batch-executor.js';
import { RuntimeRef } from '../core/runtime.js';
import { isObject } from '../core/support/values.js';
import { checkItem } from './check-item.js';
import { checkResponse } from './check-response.js';
import { readDocument } from './document.js';
import { Operations } from './operations.js';
import { ProblemList } from './problem-list.js';
import type { ContractProblem } from './problem.js';
import { ResponseWatcher } from './response-watcher.js';

/** What `watchContract` has found so far. */
export interface ContractWatch {
  /** Each problem once, in the order in which they were found. */
  problems(): ContractProblem[];
  /** Throws an error that lists the problems, if there are any. */
  assertKept(): void;
}

/**
 * Checks each JSend response and batch item of `app` against its OpenAPI document, and changes
 * none. Call it before `app.init()`. It needs Ajv 8.
 */
export function watchContract(app: INestApplication, document: object): ContractWatch {
  checkApp(app);
  const runtime = new RuntimeRef(app, 'watchContract').get() as ObservedRuntime;
  const schemas = readDocument(document);
  const problems = new ProblemList();
  const operations = new Operations(schemas.document, runtime.routes, app.get(ApplicationConfig));

  // An app may be watched with several documents, so an earlier watcher is still told.
  const { observer, observeCall } = runtime;
  const watcher = new ResponseWatcher(runtime, operations, problems, (sent) =>
    checkResponse(sent, schemas),
  );
  runtime.observer = {
    onRoute(context) {
      observer?.onRoute(context);
      watcher.onRoute(context);
    },
    onEnvelope(request, response, source) {
      observer?.onEnvelope(request, response, source);
      watcher.onEnvelope(request, response, source);
    },
  };
  runtime.observeCall = (ended) => {
    observeCall?.(ended);
    const { action } = ended.call;
    if (!action) return;
    const route = `${action.service}.${action.name}`;
    problems.collect(route, ended.outcome.item.statusCode, () => checkItem(action, ended, schemas));
  };
  return { problems: () => problems.list(), assertKept: () => problems.assertEmpty() };
}

function checkApp(app: unknown): void {
  if (!isObject(app) || typeof app.getHttpAdapter !== 'function') {
    throw new TypeError(
      'watchContract needs a Nest app. Pass the result of createNestApplication() or NestFactory.create().',
    );
  }
  // Nest has no public way to ask. test/contract/set-up.spec.ts fails if this member changes.
  if (app.isInitialized === true) {
    throw new Error(
      'watchContract was called after the app had started. Call it before app.init() and app.listen().',
    );
  }
}
