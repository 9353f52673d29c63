import type { RunnableAction } from '../call/runnable-action.js';
import type { ReplyFields } from '../envelope/reply-fields.js';
import type { CallStore } from '../integrations/call-store.js';
import * as refusals from './refusals.js';

/** An app's actions by name, and the stores that their calls run with. */
export class ActionTable {
  private readonly services = new Map<string, Map<string, RunnableAction>>();

  constructor(
    actions: readonly RunnableAction[],
    readonly stores: readonly CallStore[],
  ) {
    for (const action of actions) {
      const { service, name } = action.definition;
      const ofService = this.services.get(service) ?? new Map<string, RunnableAction>();
      this.services.set(service, ofService.set(name, action));
    }
  }

  /** The action that a call names, or the refusal that is its answer. */
  find(service: string | undefined, action: string | undefined): RunnableAction | ReplyFields {
    if (service === undefined) return refusals.serviceMissing;
    if (action === undefined) return refusals.actionMissing;
    const ofService = this.services.get(service);
    if (!ofService) return refusals.serviceNotFound(service, this.services.keys());
    return ofService.get(action) ?? refusals.actionNotFound(service, action, ofService.keys());
  }
}
