// Swagger describes only the controllers of an app, and finds them through members that are not
// public. They are named here alone, and every test of an action's description covers them.
import { Body, Controller, type INestApplication, Post, type Type } from '@nestjs/common';
import { ApplicationConfig } from '@nestjs/core';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import type { ActionDefinition } from '../../batch/actions/discovery.js';
import type { Dictionary } from '../../support/values.js';
import type { StandardSchema } from '../../validation/standard-schema.js';
import { staticSchemaOf } from '../../validation/static-schema.js';
import { type Components, pascalCase } from '../components.js';
import type { Endpoint } from '../endpoint.js';
import { describeSchema } from '../models/standard-schemas.js';
import { type Document, JSON_MEDIA_TYPE, type Operation, type Schema } from '../openapi.types.js';
import { takeResponseTypes } from './model-metadata.js';

const PLUGIN_METADATA = '_OPENAPI_METADATA_FACTORY';

/** What Swagger makes of an action's decorators. */
export interface ScannedAction {
  readonly operation: Operation;
  /** Holds those decorators, and the ones that the CLI plugin added during the scan. */
  readonly standIn: Endpoint;
}

/** Has Swagger describe what is no route. The models that this needs are added to `components`. */
export class Scanner {
  constructor(
    private readonly app: INestApplication,
    private readonly openapi: string,
    private readonly components: Components,
  ) {}

  /** Describes an action as a route whose body is `dto`. `undefined` if its decorators exclude it. */
  action(action: ActionDefinition, dto: Type | undefined): ScannedAction | undefined {
    const standIn = standInFor(action, dto);
    // What nestjs-zod tells Swagger of its classes needs cleaning afterwards, and it throws on a date.
    const ownSchemas = takeResponseTypes(standIn.handler, staticSchemaOf);
    const { paths, components } = this.scan([standIn.controller], []);
    const operation = Object.values(paths)[0]?.post;
    if (!operation) return undefined;
    for (const part of [operation.requestBody, ...Object.values(operation.responses)]) {
      for (const { schema = {} } of Object.values(part?.content ?? {})) {
        this.components.adopt(schema, components?.schemas ?? {});
      }
    }
    for (const [status, { type, isArray }] of ownSchemas) {
      const name = pascalCase(`${action.service} ${action.name} data`);
      const one =
        describeSchema(staticSchemaOf(type) as StandardSchema, 'output', name, this.components) ??
        {};
      const schema = isArray ? { type: 'array', items: one } : one;
      operation.responses[status] = { content: { [JSON_MEDIA_TYPE]: { schema } } };
    }
    return { operation, standIn };
  }

  /** What `@ApiProperty` or the CLI plugin says of one property of a class. */
  property(type: Type, key: string): Schema | undefined {
    // A name that no model has, whatever a bundler calls `type`.
    const holder = Object.defineProperty(class extends (type as Type<object>) {}, 'name', {
      value: 'nestjs-jsend.holder',
    });
    const models = this.scan([], [holder]).components?.schemas ?? {};
    const schema = models[holder.name]?.properties?.[key];
    return schema && this.components.adopt(schema, models);
  }

  private scan(types: Type[], extraModels: Type[]): Document {
    const controllers = new Map(
      types.map((type) => [type, { metatype: type, instance: new type() as unknown }]),
    );
    const modules = new Map([['', { metatype: Scanner, controllers }]]);
    const app = {
      container: { getModules: () => modules },
      config: new ApplicationConfig(),
      getHttpAdapter: () => this.app.getHttpAdapter(),
    };
    const config = { ...new DocumentBuilder().build(), openapi: this.openapi };
    const document = SwaggerModule.createDocument(app as unknown as INestApplication, config, {
      extraModels,
    });
    return JSON.parse(JSON.stringify(document)) as Document;
  }
}

/** A controller with one route, which has the Swagger decorators of the action and of its class. */
function standInFor({ host, handler, methodName }: ActionDefinition, dto?: Type): Endpoint {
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
  // Under SWC, the plugin's findings are on the class and not on its methods.
  const found = (Reflect.get(host, PLUGIN_METADATA) as (() => Dictionary) | undefined)?.call(host);
  if (found?.[methodName])
    Reflect.set(StandIn, PLUGIN_METADATA, () => ({ call: found[methodName] }));
  return { controller: StandIn, handler: call };
}

function copySwaggerMetadata(from: object, to: object): void {
  for (const key of Reflect.getMetadataKeys(from)) {
    if (String(key).startsWith('swagger/'))
      Reflect.defineMetadata(key, Reflect.getMetadata(key, from), to);
  }
}
