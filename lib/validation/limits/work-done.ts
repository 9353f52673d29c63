import type { RuleLimits } from './rule-limits.js';

/** What one input has cost so far. A list's elements share it, so the limits hold for the list. */
export class WorkDone {
  /** How many `@ValidateNested` rules the plans have run. */
  nestedChecks = 0;
  /**
   * Adds up the work that was left to class-validator.
   * @internal Its type would make the package's declarations need the optional peers.
   */
  limits?: RuleLimits;
}
