import type { ReplyFields } from '../core/replies/reply-fields.js';
import type { ServiceDefinition } from './actions/discovery.js';
import type { RunnableAction } from './call/runnable-action.js';
import type { CallStore } from './neighbours/call-store.js';
import * as refusals from './refusals.js';

interface ServiceEntry {
  readonly actions: Map<string, RunnableAction>;
  readonly replaced: ServiceDefinition['replaced'];
}

/** An app's actions by name, and the async stores that their calls run with. */
export class ActionTable {
  private readonly services = new Map<string, ServiceEntry>();

  constructor(
    services: readonly ServiceDefinition[],
    actions: readonly RunnableAction[],
    readonly stores: readonly CallStore[],
  ) {
    for (const { name, replaced } of services)
      this.services.set(name, { actions: new Map(), replaced });
    for (const action of actions) {
      const { service, name } = action.definition;
      this.services.get(service)?.actions.set(name, action);
    }
  }

  /** Returns the action that a call names, or a refusal if there is no such action. */
  find(service: string | undefined, action: string | undefined): RunnableAction | ReplyFields {
    if (service === undefined) return refusals.serviceMissing;
    if (action === undefined) return refusals.actionMissing;
    const entry = this.services.get(service);
    if (!entry) return refusals.serviceNotFound(service, this.services.keys());
    const found = entry.actions.get(action);
    if (found) return found;
    return entry.replaced.some(({ name }) => name === action)
      ? refusals.actionReplaced(service, action)
      : refusals.actionNotFound(service, action, entry.actions.keys());
  }
}
