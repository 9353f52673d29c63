import type { Answer } from '../../answer/responder.js';
import type { Batch } from '../batch-body.js';
import { skippedAfterFailure } from '../refusals.js';
import type { CallRunner } from './call-runner.js';

export function hasFailed(answer: Answer): boolean {
  return answer.reply.status !== 'success';
}

export async function runInOrder(
  { calls, stopOnFailure }: Batch,
  runner: Pick<CallRunner, 'run' | 'refuse'>,
): Promise<Answer[]> {
  const answers: Answer[] = [];
  let isStopped = false;
  for (const call of calls) {
    const outcome = isStopped
      ? runner.refuse(call, skippedAfterFailure)
      : runner.run(call, answers);
    const answer: Answer = outcome instanceof Promise ? await outcome : outcome;
    answers.push(answer);
    if (stopOnFailure && hasFailed(answer)) isStopped = true;
  }
  return answers;
}

/** A call joins the queue once its sources have answered, so waiting never takes up a slot. */
export function runInParallel(
  { calls, stopOnFailure }: Batch,
  runner: CallRunner,
  maxConcurrency: number,
): Promise<Answer[]> {
  const nodes = calls.map((call, index) => ({
    call,
    index,
    waitingFor: 0,
    dependents: [] as number[],
  }));
  for (const node of nodes) {
    const { refs } = node.call;
    const sources = new Set(Array.isArray(refs) ? refs.map(({ sourceIndex }) => sourceIndex) : []);
    node.waitingFor = sources.size;
    for (const source of sources) nodes[source]?.dependents.push(node.index);
  }
  const queue = nodes.filter(({ waitingFor }) => waitingFor === 0);
  const answers = new Array<Answer>(calls.length);
  let started = 0;
  let running = 0;
  let isStopped = false;

  const record = ({ index, dependents }: (typeof nodes)[number], answer: Answer): void => {
    answers[index] = answer;
    if (stopOnFailure && hasFailed(answer)) isStopped = true;
    for (const position of dependents) {
      const dependent = nodes[position];
      if (dependent && --dependent.waitingFor === 0) queue.push(dependent);
    }
  };

  return new Promise((resolve, reject) => {
    const startReadyCalls = (): void => {
      for (let node = queue[started]; node && running < maxConcurrency; node = queue[++started]) {
        const outcome = isStopped
          ? runner.refuse(node.call, skippedAfterFailure)
          : runner.run(node.call, answers);
        if (outcome instanceof Promise) follow(node, outcome).catch(reject);
        else record(node, outcome);
      }
      if (running === 0) resolve(answers);
    };
    const follow = async (
      node: (typeof nodes)[number],
      outcome: Promise<Answer>,
    ): Promise<void> => {
      running++;
      record(node, await outcome);
      running--;
      startReadyCalls();
    };
    startReadyCalls();
  });
}
