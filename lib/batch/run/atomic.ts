import type { Answer, Recipient, Responder } from '../../answer/responder.js';
import { logError } from '../../answer/log.js';
import { isCausedBy } from '../../support/values.js';
import type { Batch, ReceivedCall } from '../batch-body.js';
import { rolledBack, skippedAfterFailure } from '../refusals.js';
import type { CallRunner } from './call-runner.js';
import { hasFailed, runInOrder } from './schedule.js';

/** One call of `run()`. A hook that retries its transaction makes several. */
interface Attempt {
  answers?: Answer[];
  rollback?: Error;
}

/** Runs the calls inside `transaction`, and reports a success only if that has committed. */
export async function runAtomically(
  batch: Batch,
  runner: CallRunner,
  responder: Responder,
  transaction: (run: () => Promise<void>) => unknown,
): Promise<Answer[]> {
  const [firstCall] = batch.calls;
  if (!firstCall) return [];
  let latest: Attempt | undefined;
  let isOpen = true;

  const attempt = async (): Promise<void> => {
    const current: Attempt = (latest = {});
    runner.forgetReferences();
    current.answers = await runInOrder(
      { ...batch, stopOnFailure: true },
      {
        refuse: (call, reply) => runner.refuse(call, reply),
        // If the hook has returned without waiting, further calls would run outside its transaction.
        run: (call, answers) =>
          isOpen && latest === current
            ? runner.run(call, answers)
            : runner.refuse(call, skippedAfterFailure),
      },
    );
    const failed = current.answers.find(hasFailed);
    if (!failed) return;
    throw (current.rollback = new Error('A call of the atomic batch failed.', {
      cause: failed.exception ?? failed.reply,
    }));
  };
  const run = (): Promise<void> => {
    const done = attempt();
    // A hook that forgets to await must not end the process.
    done.catch(() => undefined);
    return done;
  };

  let fault: { exception: unknown } | undefined;
  try {
    await transaction(run);
    if (!latest?.answers)
      throw new Error('The batch.transaction hook must call run() and wait for it.');
  } catch (exception) {
    fault = { exception };
  }
  isOpen = false;

  const { answers, rollback } = latest ?? {};
  if (answers && rollback) {
    if (fault && !isCausedBy(fault.exception, rollback))
      logError('A batch could not be rolled back', fault.exception);
    return answers.map((answer, index) =>
      hasFailed(answer) ? answer : runner.refuse(batch.calls[index] as ReceivedCall, rolledBack),
    );
  }
  if (answers && !fault) return answers;

  // The transaction did not begin or commit. That is reported once, and is every call's answer.
  const { reply } = responder.answerException(
    fault?.exception,
    asTransaction(runner.recipientFor(firstCall)),
  );
  return batch.calls.map((call) =>
    runner.refuse(call, reply.status === 'success' ? rolledBack : reply),
  );
}

function asTransaction(item: Recipient): Recipient {
  return {
    request: item.request,
    defaultCode: item.defaultCode,
    label: () => 'Batch transaction',
    render: (reply, statusCode) => item.render(reply, statusCode),
  };
}
