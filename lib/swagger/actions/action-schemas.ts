import { type Components, constant, eitherOf, objectSchema, pascalCase } from '../components.js';
import { STRING_OR_NUMBER } from '../envelope-schemas.js';
import type { Schema } from '../openapi.types.js';
import { mapValues } from '../schema-walk.js';
import type { PublishedAction } from './published-actions.js';

type Keys = Record<string, Schema>;

export const ID = { id: STRING_OR_NUMBER };

/** Adds `JsendActions`, from which a client takes its types. Nothing on the wire has this shape. */
export function addActionsSchema(
  actions: readonly PublishedAction[],
  components: Components,
): void {
  const services = new Map<string, [name: string, Schema][]>();
  for (const action of actions) {
    const schema = withArguments(action, { data: action.data, fails: objectSchema(action.fails) });
    services.set(action.service, [...(services.get(action.service) ?? []), [action.name, schema]]);
  }
  const properties = mapValues(Object.fromEntries(services), (it) =>
    objectSchema(Object.fromEntries(it)),
  );
  components.add('JsendActions', {
    description: 'The arguments, result and declared fails of each action, by service',
    ...objectSchema(properties),
  });
}

/** A reference to any one call of a batch. */
export function addCallSchema(actions: readonly PublishedAction[], components: Components): Schema {
  const calls = actions.map((action) => {
    const names = { service: constant(action.service), action: constant(action.name) };
    return components.add(pascalCase(`${action.service} ${action.name} call`), {
      ...withArguments(action, names, ID),
      additionalProperties: false,
    });
  });
  const withRefs = components.add('BatchCallWithRefs', callWithRefs(actions));
  return components.add('BatchCall', eitherOf([...calls, withRefs]));
}

/** An object with the given keys, the action's `args`, and what its operation says of it. */
function withArguments(
  { args, operation }: PublishedAction,
  required: Keys,
  optional: Keys = {},
): Schema {
  const { summary, description, deprecated, security } = operation;
  const own = args && { args: args.schema };
  return {
    description: [summary, description].filter(Boolean).join('\n\n') || undefined,
    deprecated,
    ...(args?.isRequired
      ? objectSchema({ ...required, ...own }, optional)
      : objectSchema(required, { ...own, ...optional })),
    'x-security': security,
  };
}

/**
 * A call with `refs` omits the arguments that they fill in, so the action's schema cannot apply.
 */
function callWithRefs(actions: readonly PublishedAction[]): Schema {
  const among = (names: string[]): Schema => ({ type: 'string', enum: [...new Set(names)] });
  return objectSchema(
    {
      service: among(actions.map(({ service }) => service)),
      action: among(actions.map(({ name }) => name)),
      refs: { type: 'object', additionalProperties: { type: 'string' } },
    },
    { args: {}, ...ID },
  );
}
