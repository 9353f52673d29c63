import { Body, Controller, type INestApplication, Post, type Type } from '@nestjs/common';
import { DocumentBuilder, type SwaggerDocumentOptions, SwaggerModule } from '@nestjs/swagger';
import type { ActionDefinition } from '../batch/actions/discovery.js';
import type { StandardSchema } from '../validation/standard-schema.js';
import { staticSchemaOf } from '../validation/static-schema.js';
import { type Components, pascalCase } from './components.js';
import type { Endpoint } from './endpoint.js';
import { describeSchema, type SchemaConverter, type Side } from './models/standard-schemas.js';
import {
  appWithControllers,
  copyPluginMetadata,
  copySwaggerMetadata,
  takeResponseTypes,
} from './nestjs-swagger.js';
import { type Document, JSON_MEDIA_TYPE, type Operation, type Schema } from './openapi.types.js';

/** What Swagger makes of an action's decorators. */
export interface ScannedAction {
  readonly operation: Operation;
  /** The placeholder route, which has those decorators and any that the CLI plugin added. */
  readonly placeholder: Endpoint;
}

/** Has Swagger describe actions and properties, and adds the models they need to `components`. */
export class Scanner {
  constructor(
    private readonly app: INestApplication,
    private readonly openapi: string,
    private readonly components: Components,
    private readonly converter: SchemaConverter | undefined,
  ) {}

  /** Describes a Standard Schema as `name`, where the app's converter or its library can. */
  standardSchema(schema: StandardSchema, side: Side, name: string): Schema | undefined {
    return describeSchema(schema, side, name, this.components, this.converter);
  }

  /** Describes an action as a route whose body is `dto`, unless its decorators exclude it. */
  action(action: ActionDefinition, dto: Type | undefined): ScannedAction | undefined {
    const placeholder = placeholderFor(action, dto);
    // nestjs-zod's classes are described below: its own schemas need cleaning, and throw on a date.
    const ownSchemas = takeResponseTypes(placeholder.handler, staticSchemaOf);
    const { paths, components } = this.scan([placeholder.controller], []);
    const operation = Object.values(paths)[0]?.post;
    if (!operation) return undefined;
    for (const part of [operation.requestBody, ...Object.values(operation.responses)]) {
      for (const { schema = {} } of Object.values(part?.content ?? {})) {
        this.components.adopt(schema, components?.schemas ?? {});
      }
    }
    for (const [status, { type, isArray }] of ownSchemas) {
      const name = pascalCase(`${action.service} ${action.name} data`);
      const one = this.standardSchema(staticSchemaOf(type) as StandardSchema, 'output', name) ?? {};
      const schema = isArray ? { type: 'array', items: one } : one;
      operation.responses[status] = { content: { [JSON_MEDIA_TYPE]: { schema } } };
    }
    return { operation, placeholder };
  }

  /** What `@ApiProperty` or the CLI plugin says of one property of a class. */
  property(type: Type, key: string): Schema | undefined {
    return this.model(type, (name) => name === key).properties?.[key];
  }

  /** The same for each property that `isWanted` accepts. The others add no model to the document. */
  model(type: Type, isWanted: (key: string) => boolean): Schema {
    // The subclass gets a name that no model has, however a bundler renames `type`.
    const holder = Object.defineProperty(class extends (type as Type<object>) {}, 'name', {
      value: 'nestjs-jsend.holder',
    });
    const models = this.scan([], [holder]).components?.schemas ?? {};
    const { properties = {}, required = [] } = models[holder.name] ?? {};
    const wanted = Object.fromEntries(Object.entries(properties).filter(([key]) => isWanted(key)));
    return this.components.adopt(
      { properties: wanted, required: required.filter(isWanted) },
      models,
    );
  }

  private scan(controllers: Type[], extraModels: Type[]): Document {
    const app = appWithControllers(controllers, this.app);
    const config = { ...new DocumentBuilder().build(), openapi: this.openapi };
    // Swagger knows the converter from version 12.
    const options = {
      extraModels,
      standardSchemaConverter: this.converter,
    } as SwaggerDocumentOptions;
    const document = SwaggerModule.createDocument(app, config, options);
    return JSON.parse(JSON.stringify(document)) as Document;
  }
}

/** A controller with one route, which has the Swagger decorators of the action and of its class. */
function placeholderFor({ host, handler, methodName }: ActionDefinition, dto?: Type): Endpoint {
  @Controller()
  class StandIn {
    @Post() call(): void {}
  }
  const { prototype } = StandIn;
  const call = Reflect.get(prototype, 'call');
  copySwaggerMetadata(host, StandIn);
  copySwaggerMetadata(handler, call);
  if (dto) {
    Body()(prototype, 'call', 0);
    Reflect.defineMetadata('design:paramtypes', [dto], prototype, 'call');
  }
  copyPluginMetadata(host, methodName, StandIn, 'call');
  return { controller: StandIn, handler: call };
}
