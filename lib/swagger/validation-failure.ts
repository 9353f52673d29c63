import type { ArgumentMetadata } from '@nestjs/common';
import { attachedReplyOf } from '../core/exceptions/jsend.exception.js';
import { render } from '../core/render.js';
import type { ReplyFields } from '../core/replies/reply-fields.js';
import type { Route } from '../core/routes/route-table.js';
import type { Checker } from '../validation/checker.js';
import { isDtoCandidate } from '../validation/dto.js';
import { type FieldMap, toFieldMap } from '../validation/field-map.js';
import { checkerOf } from '../validation/jsend-validation.pipe.js';
import { inputsOf } from '../validation/route-inputs.js';
import { parameterSchemaOf } from '../validation/static-schema.js';
import { ValidationException } from '../validation/validation.exception.js';
import { type Components, eitherOf } from './components.js';
import type { RewriteContext } from './context.js';
import { JSON_MEDIA_TYPE, type MediaType, type Operation, type Schema } from './openapi.types.js';

const MESSAGE: Schema = { type: 'string' };
const MESSAGES = { all: { type: 'array', items: MESSAGE }, first: MESSAGE };

/** Whether `JsendValidationPipe` checks any input of a route, and refuses it with a field map. */
export function isValidated(route: Route, { settings, config }: RewriteContext): boolean {
  if (settings.validation?.exceptionFactory) return false;
  return inputsOf(route).some(({ metadata, ownPipes }) =>
    [...config.getGlobalPipes(), ...ownPipes]
      .map(checkerOf)
      .some((checker) => checker && checksInput(checker, metadata)),
  );
}

export function checksInput(checker: Checker, input: ArgumentMetadata): boolean {
  return (
    Boolean(checker.itemsOf(input) ?? parameterSchemaOf(input)) || isDtoCandidate(input.metatype)
  );
}

/** Describes how `JsendValidationPipe` refuses an operation's input. */
export function validationFailure(
  operation: Operation,
  statusCode: number,
  context: RewriteContext,
): { schema: Schema; media: MediaType } {
  const { settings, components, envelopes } = context;
  const refusal = new ValidationException(
    exampleFields(firstField(operation, components), context),
  );
  const reply = attachedReplyOf(refusal) as ReplyFields;
  const message = reply.message as string;
  const examples = { [message]: { value: render(reply, statusCode, settings) } };
  return {
    schema: envelopes.ofValidation(fieldMapSchema(context)),
    // Under `alwaysOk`, Swagger UI would show this example in place of the success.
    media: settings.alwaysOk ? {} : { examples },
  };
}

/** A reference to the schema of every field map. */
export function fieldMapSchema(context: RewriteContext): Schema {
  const { validation } = context.settings;
  // The options of a pipe that the app installed itself are not known.
  const messages = validation && (validation.messages ?? 'all');
  return context.components.add('JsendFieldMap', {
    type: 'object',
    description: 'Messages by the dotted path of their field. `_root` is the whole value',
    additionalProperties: messages ? MESSAGES[messages] : eitherOf(Object.values(MESSAGES)),
    example: exampleFields('field', context),
  });
}

function exampleFields(field: string, { settings }: RewriteContext): FieldMap {
  const messages = settings.validation?.messages;
  return toFieldMap([{ path: [field], message: `${field} is invalid` }], { messages });
}

/** The name of one of the operation's fields, for the example. */
function firstField({ requestBody, parameters = [] }: Operation, components: Components): string {
  const { content } = components.inline('requestBodies', requestBody ?? {});
  const body = components.resolve(content?.[JSON_MEDIA_TYPE]?.schema ?? {});
  const { properties = {} } = body.items ? components.resolve(body.items) : body;
  const inQuery = parameters.find((parameter) => parameter.in === 'query');
  const field = Object.keys(properties)[0] ?? inQuery?.name ?? 'field';
  return body.items ? `0.${field}` : field;
}
