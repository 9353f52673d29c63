import type { Type } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import { getSchemaPath } from '@nestjs/swagger';
import { serializerOptionsOf } from '../../core/nest/serializers.js';
import { interceptorsOf } from '../../core/routes/route-interceptors.js';
import type { Route } from '../../core/routes/route-table.js';
import {
  type Direction,
  plainKeyOf,
  TO_CLASS,
  TO_PLAIN,
  type TransformOptions,
} from '../../validation/neighbours/class-transformer.js';
import type { Components } from '../components.js';
import type { Endpoint } from '../endpoint.js';
import { classesNamedBy, propertiesOf } from '../nestjs-swagger.js';
import type { Schema } from '../openapi.types.js';
import { nameOf } from '../schema-walk.js';
import { withDefaultsAsText } from './defaults.js';
import { SchemaVariant } from './schema-variant.js';
import { transformStorage } from './transform-storage.js';

/** Adapts Swagger's model of a class to the JSON that class-transformer writes or reads for it. */
export class WireModels {
  private readonly classes = new Map<string, Type>();
  private readonly outputs = new Map<string, SchemaVariant>();
  private readonly input: SchemaVariant;

  constructor(
    private readonly components: Components,
    private readonly config: ApplicationConfig,
    inputOptions: TransformOptions = {},
  ) {
    this.input = new SchemaVariant(components, 'Input', (model, name) =>
      withDefaultsAsText(this.transformed(model, name, TO_CLASS, inputOptions)),
    );
  }

  /** A result after the endpoint's class serializer. `declaredOn` has its Swagger decorators. */
  asSent(schema: Schema, endpoint: Endpoint, declaredOn = endpoint): Schema {
    const interceptors = interceptorsOf(endpoint as Route, this.config);
    const options = serializerOptionsOf(endpoint.controller, endpoint.handler, interceptors);
    if (!options) return schema;
    this.learn([declaredOn.controller, declaredOn.handler].flatMap(classesNamedBy));
    const key = JSON.stringify({ ...options, transformerPackage: undefined, schema: undefined });
    const variant =
      this.outputs.get(key) ??
      new SchemaVariant(this.components, 'Output', (model, name) =>
        this.transformed(model, name, TO_PLAIN, options),
      );
    this.outputs.set(key, variant);
    return variant.of(schema);
  }

  /** Arguments as a caller writes them, where a validation pipe makes instances of `dtos`. */
  asReceived(schema: Schema, dtos: readonly Type[]): Schema {
    this.learn(dtos);
    return withDefaultsAsText(this.input.of(schema));
  }

  private learn(types: readonly Type[]): void {
    for (const type of types) {
      const name = nameOf(getSchemaPath(type));
      if (this.classes.has(name)) continue;
      this.classes.set(name, type);
      this.learn([...classesNamedBy(type), ...propertiesOf(type).flatMap((it) => it.classes)]);
    }
  }

  private transformed(
    model: Schema,
    modelName: string,
    direction: Direction,
    options: TransformOptions,
  ): Schema {
    const type = this.classes.get(modelName);
    if (!type || !model.properties) return model;
    const keys = new Map(propertiesOf(type).map(({ name, key }) => [name, key]));
    const plainNames = (name: string): string[] => {
      const key = keys.get(name) ?? name;
      const plainKey = plainKeyOf(transformStorage(), type, key, direction, options);
      return plainKey === undefined ? [] : [plainKey === key ? name : plainKey];
    };
    const { required: declared = [], ...rest } = model;
    const required = declared.flatMap(plainNames);
    const properties = Object.fromEntries(
      Object.entries(model.properties).flatMap(([name, property]) =>
        plainNames(name).map((plainName) => [plainName, property]),
      ),
    );
    return { ...rest, properties, ...(required.length > 0 && { required }) };
  }
}
