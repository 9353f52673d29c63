// Keeps a route's own pipes from running a schema that our pipe has already run. Nest tells no pipe
// which route it serves, so each checked value is remembered by identity. A pipe that several apps
// share therefore still does all its work in an app that has not checked the value.
import { type PipeTransform, ValidationPipe } from '@nestjs/common';
import { isObject } from '../core/support/values.js';
import { zodPipeArgumentOf } from './neighbours/nestjs-zod.js';
import type { StandardSchema } from './standard-schema.js';
import { asChecked, parameterSchemaOf, staticSchemaOf } from './static-schema.js';

const schemaOfOutput = new WeakMap<object, StandardSchema>();
const sparing = new WeakSet<PipeTransform>();

export function noteOutput(output: unknown, schema: StandardSchema): unknown {
  if (isObject(output)) schemaOfOutput.set(output, schema);
  return output;
}

/** Whether the pipe was constructed with this schema, and so runs it whatever the metadata says. */
export function wasGiven(schema: StandardSchema, pipe: PipeTransform): boolean {
  const given = zodPipeArgumentOf(pipe);
  return (staticSchemaOf(given) ?? given) === schema;
}

/** Keeps this pipe from running a parameter's schema on a value that is that schema's output. */
export function spareCheckedValues(pipe: PipeTransform): void {
  if (sparing.has(pipe) || pipe instanceof ValidationPipe) return;
  sparing.add(pipe);
  const original = pipe.transform.bind(pipe);
  const transform: PipeTransform['transform'] = (value: unknown, metadata): unknown => {
    const schema = isObject(value) && schemaOfOutput.get(value);
    if (!schema || schema !== parameterSchemaOf(metadata)) return original(value, metadata);
    return wasGiven(schema, pipe) ? value : original(value, asChecked(metadata));
  };
  Reflect.set(pipe, 'transform', transform);
}
