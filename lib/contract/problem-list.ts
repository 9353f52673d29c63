import { isError } from '../core/support/values.js';
import { type ContractProblem, type Finding, UncheckableError } from './problem.js';

// Keys that are made from data could give one route any number of problems.
const MAX_PER_ROUTE = 100;

/** Keeps each problem once, and a limited number for each route. */
export class ProblemList {
  private readonly problems = new Map<string, ContractProblem>();
  private readonly counts = new Map<string, number>();

  /** Adds what `check` finds. A check that throws is a problem, so that no body passes unchecked. */
  collect(route: string, statusCode: number, check: () => readonly Finding[]): void {
    let findings: readonly Finding[];
    try {
      findings = check();
    } catch (fault) {
      findings = [{ kind: 'wrong-body', message: `The body cannot be checked. ${causeOf(fault)}` }];
    }
    for (const { kind, message } of findings) this.add({ kind, route, statusCode, message });
  }

  list(): ContractProblem[] {
    return [...this.problems.values()].map((problem) => ({ ...problem }));
  }

  assertEmpty(): void {
    const lines = this.list().map(
      ({ kind, route, statusCode, message }) => `- ${route} ${statusCode} ${kind}: ${message}`,
    );
    if (lines.length === 0) return;
    throw new Error(['The app does not keep to its OpenAPI document:', ...lines].join('\n'));
  }

  private add(problem: ContractProblem): void {
    const key = JSON.stringify(problem);
    const count = this.counts.get(problem.route) ?? 0;
    if (count > MAX_PER_ROUTE || this.problems.has(key)) return;
    this.counts.set(problem.route, count + 1);
    const message = `The route has more than ${MAX_PER_ROUTE} problems. The rest are not listed.`;
    this.problems.set(key, count < MAX_PER_ROUTE ? problem : { ...problem, message });
  }
}

/** Any other error's message may quote the body. */
function causeOf(fault: unknown): string {
  if (fault instanceof UncheckableError) return fault.message;
  return `The check failed with ${isError(fault) ? fault.name : 'an exception'}.`;
}
