import type { ReplyFields } from '../../envelope/reply-fields.js';
import type { BatchCall } from '../../envelope/wire.js';
import type { Answer } from '../../answer/responder.js';
import type { Runtime } from '../../http/runtime.js';
import { rawResponse } from '../../nest/http-messages.js';
import { andThen, type MaybePromise } from '../../support/maybe-promise.js';
import { isDeeperThan } from '../../support/values.js';
import { rootIssue } from '../../validation/field-map.js';
import type { ActionTable, RunnableAction } from '../action-registry.js';
import type { ReceivedCall } from '../batch-body.js';
import { argumentsRefusal } from '../arguments/argument-check.js';
import { CallContext } from '../call/call-context.js';
import type { Pipeline } from '../call/pipeline.js';
import { ReferenceFiller } from '../refs/reference-filler.js';
import * as refusals from '../refusals.js';
import type { Caller } from './caller.js';
import { ItemRecipient } from './item-recipient.js';
import { clearRetryAfter } from './retry-after.js';
import { RunningCalls } from './running-calls.js';

function runPipeline(pipeline: Pipeline, context: CallContext): MaybePromise<ReplyFields> {
  return pipeline(context);
}

/** Answers the calls of one batch, one at a time. Whatever a call does, it gets an answer. */
export class CallRunner {
  private readonly running: RunningCalls;
  private references?: ReferenceFiller;

  constructor(
    private readonly actions: ActionTable,
    private readonly runtime: Runtime,
    private readonly caller: Caller,
  ) {
    this.running = new RunningCalls(caller, runtime.settings.batch.timeoutMs);
  }

  /** `answers` must hold those of the calls that `received` refers to. */
  run(received: ReceivedCall, answers: readonly Answer[]): MaybePromise<Answer> {
    if (this.caller.isGone()) return this.refuse(received, refusals.skippedWithoutClient);
    const action = this.find(received);
    if ('status' in action) return this.refuse(received, action);
    const recipient = this.recipientFor(received);
    try {
      const reply =
        this.fillReferences(recipient.call, received, answers) ?? this.start(action, recipient);
      if (!(reply instanceof Promise)) return this.answer(reply, recipient);
      return reply.then(
        (settled) => this.answer(settled, recipient),
        (exception: unknown) => this.answerException(exception, recipient),
      );
    } catch (exception) {
      return this.answerException(exception, recipient);
    }
  }

  /** Answers a call with a reply that needs no reporting. */
  refuse(received: ReceivedCall, reply: ReplyFields): Answer {
    return this.runtime.responder.prepare(reply, this.recipientFor(received));
  }

  recipientFor({ service, action, args, id }: ReceivedCall): ItemRecipient {
    const call = (
      id === undefined ? { service, action, args } : { service, action, args, id }
    ) as BatchCall;
    return new ItemRecipient(call, this.caller, this.runtime.settings);
  }

  /** Starts the allowance of `refs` anew, for a transaction that is tried again. */
  forgetReferences(): void {
    this.references = undefined;
  }

  close(): void {
    this.running.close();
  }

  private find({ service, action }: ReceivedCall): RunnableAction | ReplyFields {
    if (typeof service !== 'string') return refusals.serviceMissing;
    if (typeof action !== 'string') return refusals.actionMissing;
    const ofService = this.actions.get(service);
    if (!ofService) return refusals.serviceNotFound(service, this.actions.keys());
    return ofService.get(action) ?? refusals.actionNotFound(service, action, ofService.keys());
  }

  /** Puts the referenced data into `call`, or gives the refusal. */
  private fillReferences(
    call: BatchCall,
    { refs }: ReceivedCall,
    answers: readonly Answer[],
  ): ReplyFields | undefined {
    if (!Array.isArray(refs)) return refs;
    this.references ??= new ReferenceFiller(this.runtime.settings.batch.maxRefBytes);
    const filled = this.references.fill(call.args, refs, answers);
    if ('status' in filled) return filled;
    call.args = filled.args;
    return undefined;
  }

  private start(action: RunnableAction, recipient: ItemRecipient): MaybePromise<ReplyFields> {
    const { settings } = this.runtime;
    const { caller } = this;
    const { maxDepth } = settings.batch;
    // Before guards too, so that none of the app's code meets a value that it cannot walk.
    if (isDeeperThan(recipient.call.args, maxDepth)) {
      throw argumentsRefusal(rootIssue(`must not nest deeper than ${maxDepth} levels`), settings);
    }
    const context = new CallContext(
      recipient.call,
      action.definition,
      caller.request,
      caller.response,
    );
    const reply = andThen(action.pipelineFor(caller), runPipeline, context);
    return reply instanceof Promise
      ? this.running.watch(reply, context, () => recipient.label())
      : reply;
  }

  private answer(reply: ReplyFields, recipient: ItemRecipient): Answer {
    return this.tidy(this.runtime.responder.answer(reply, recipient));
  }

  private answerException(exception: unknown, recipient: ItemRecipient): Answer {
    return this.tidy(this.runtime.responder.answerException(exception, recipient));
  }

  private tidy(answer: Answer): Answer {
    const { response } = this.caller;
    // A call that is still running may be about to read the header.
    if (
      answer.statusCode >= 400 &&
      response &&
      this.running.isIdle &&
      !rawResponse(response).headersSent
    ) {
      clearRetryAfter(response);
    }
    return answer;
  }
}
