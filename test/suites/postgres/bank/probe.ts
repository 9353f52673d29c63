import { gate } from '../../../support/async.js';

/** Lets a test hold the app at a named point, and shows what happened in it. */
export class Probe {
  readonly events = [];
  private readonly gates = new Map();

  record(event) {
    this.events.push(event);
    this.gateOf(event).open();
  }

  /** Resolves once the event has been recorded. */
  seen(event) {
    return this.gateOf(event).opened;
  }

  count(event) {
    return this.events.filter((recorded) => recorded === event).length;
  }

  private gateOf(event) {
    if (!this.gates.has(event)) this.gates.set(event, gate());
    return this.gates.get(event);
  }
}
