import type { Type } from '@nestjs/common';
import type { ActionDefinition } from '../../batch/actions/discovery.js';
import { isDtoCandidate } from '../../validation/dto.js';
import type { StandardSchema } from '../../validation/standard-schema.js';
import { staticSchemaOf } from '../../validation/static-schema.js';
import { pascalCase } from '../components.js';
import type { RewriteContext } from '../context.js';
import { needsArguments } from '../models/standard-schemas.js';
import { JSON_MEDIA_TYPE, type Operation, type Schema } from '../openapi.types.js';
import { DefinitionSchemas } from './definition-schemas.js';

/** The `args` of a call. */
export interface Arguments {
  readonly schema: Schema;
  readonly isRequired: boolean;
}

/** Describes the arguments of a service's actions, however they are checked. */
export class ArgumentSchemas {
  private readonly definitions: DefinitionSchemas;

  constructor(private readonly context: RewriteContext) {
    this.definitions = new DefinitionSchemas(context.components, context.settings.batch.typeDefs);
  }

  /**
   * Returns `undefined` for an action with no arguments. The request body of `operation` is the
   * action's DTO or `@ApiBody`.
   */
  of(action: ActionDefinition, operation: Operation): Arguments | undefined {
    const schema = this.schemaOf(action, operation);
    if (!schema) return undefined;
    const standard = standardSchemaOf(action);
    return {
      schema,
      isRequired: (standard && needsArguments(standard)) ?? this.refusesEmpty(schema),
    };
  }

  private schemaOf(action: ActionDefinition, { requestBody }: Operation): Schema | undefined {
    const { components, models, scanner } = this.context;
    if (action.args) return this.definitions.of({ type: 'Object', fields: action.args });
    const declared = requestBody?.content?.[JSON_MEDIA_TYPE]?.schema;
    const standard = standardSchemaOf(action);
    if (!declared) {
      if (!standard) return action.takesArguments ? {} : undefined;
      const name = pascalCase(`${action.service} ${action.name} args`);
      return scanner.standardSchema(standard, 'input', name) ?? {};
    }
    // Generators would read a model with no known properties as an object that must stay empty.
    const { properties } = components.resolve(declared);
    if (properties && Object.keys(properties).length === 0)
      return { type: 'object', additionalProperties: true };
    const dto = dtoOf(action);
    return models.asReceived(declared, dto && !action.unchecked ? [dto] : []);
  }

  /** Absent arguments are checked as an empty object. */
  private refusesEmpty(schema: Schema): boolean {
    const {
      type = 'object',
      required = [],
      allOf = [],
      oneOf,
      anyOf,
    } = this.context.components.resolve(schema);
    const refuses = (part: Schema): boolean => this.refusesEmpty(part);
    if (![type].flat().includes('object') || required.length > 0) return true;
    return allOf.some(refuses) || ((oneOf ?? anyOf)?.every(refuses) ?? false);
  }
}

/** The class that Swagger is to describe, unless something else says what the arguments are. */
export function dtoOf(action: ActionDefinition): Type | undefined {
  const { args, argumentsType } = action;
  return !args && !standardSchemaOf(action) && isDtoCandidate(argumentsType)
    ? argumentsType
    : undefined;
}

function standardSchemaOf(action: ActionDefinition): StandardSchema | undefined {
  return action.args ? undefined : (action.schema ?? staticSchemaOf(action.argumentsType));
}
