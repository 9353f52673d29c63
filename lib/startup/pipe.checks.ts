import { ValidationPipe } from '@nestjs/common';
import { inputsOf, type RouteInput } from '../http/route-inputs.js';
import { isZodPipe } from '../integrations/nestjs-zod.js';
import { classOf, globalSources } from '../nest/container.js';
import { isOneOf } from '../nest/serializers.js';
import { isModuleOption } from '../options/settings.js';
import { isDtoCandidate } from '../validation/dto.js';
import { emptiedParts } from '../validation/emptied-parts.js';
import { checkerOf, isJsendValidationPipe } from '../validation/jsend-validation.pipe.js';
import { loadPeers } from '../validation/peers.js';
import { NEST_PIPE_OPTIONS } from '../validation/pipe-options.js';
import { parameterSchemaOf, staticSchemaOf } from '../validation/static-schema.js';
import type { App } from './app.js';

const VALIDATION_KEYS = ['messages', 'translate', 'plans', ...NEST_PIPE_OPTIONS];

/** Only a warning, since a later Nest or class-validator may add an option. */
export function* unknownValidationOptions({ settings }: App): Generator<string> {
  for (const [name, value] of Object.entries(settings.validation ?? {})) {
    if (value === undefined || VALIDATION_KEYS.includes(name)) continue;
    const remedy = isModuleOption(name)
      ? `It belongs at the top level, beside "validation": JsendModule.forRoot({ ${name}, validation }).`
      : `Use one of: ${VALIDATION_KEYS.join(', ')}.`;
    yield `"validation.${name}" is unknown, so every check goes to Nest's slower pipe, which may ignore it. ${remedy}`;
  }
}

export function* secondValidationPipes({ settings, config }: App): Generator<string> {
  if (!settings.validation) return;
  // The first is the one that the option installs.
  const [, ...others] = globalSources('pipes', config)
    .map((source) => ('instance' in source ? source.instance : source.type))
    .filter(isValidationPipe);
  for (const { name } of others.map(classOf)) {
    yield `${name} is a global pipe beside the option "validation", so each DTO is checked twice, and each @Transform() runs twice. Remove the pipe, and give its options to JsendModule.forRoot({ validation: { … } }).`;
  }
}

/** The inputs of routes that `JsendValidationPipe` would empty, or change twice. */
export async function* changedInputs({ routes, config }: App): AsyncGenerator<string> {
  const globalPipes = config.getGlobalPipes();
  for (const input of routes.flatMap(inputsOf)) {
    const { place, metadata } = input;
    const faults = parameterSchemaOf(metadata)
      ? repeatedSchema(input, globalPipes)
      : await droppedFields(input, globalPipes);
    for (const fault of faults) yield `${place}, in its ${metadata.type}: ${fault}`;
  }
}

async function droppedFields(
  { metadata: { type, data, metatype }, ownPipes }: RouteInput,
  globalPipes: readonly unknown[],
): Promise<Iterable<string>> {
  const checker = [...globalPipes, ...ownPipes].map(checkerOf).find((it) => it?.dropsUnknownFields);
  // One value of a path or a query is text, which has no fields to lose.
  if (!checker || !isDtoCandidate(metatype) || (type !== 'body' && data !== undefined)) return [];
  const peers = await loadPeers();
  return peers ? emptiedParts(metatype, peers, checker.convertsImplicitly) : [];
}

/** A route's own pipe knows a checked value by its identity, which text lacks and a copy loses. */
function repeatedSchema(
  { metadata, ownPipes }: RouteInput,
  globalPipes: readonly unknown[],
): string[] {
  const isOurs = (pipe: unknown): boolean => checkerOf(pipe)?.appliesSchema(metadata) === true;
  const runsSchema = (pipe: unknown): boolean =>
    isOurs(pipe) || (isZodPipe(pipe) && staticSchemaOf(metadata.metatype) !== undefined);
  const pipes = [...globalPipes, ...ownPipes];
  const [first, last] = [pipes.findIndex(runsSchema), pipes.findLastIndex(runsSchema)];
  if (first === last || !pipes.some(isOurs)) return [];
  const later = pipes.slice(first + 1, last + 1);
  const areSpared = later.every((pipe) => runsSchema(pipe) && ownPipes.some((it) => it === pipe));
  if (isOurs(pipes[first]) && areSpared && metadata.data === undefined) return [];
  return [
    'two pipes run the schema, so its transforms may apply twice. JsendValidationPipe runs it already: remove the other pipe.',
  ];
}

function isValidationPipe(classOrInstance: unknown): boolean {
  return (
    isOneOf([ValidationPipe], classOrInstance) || isJsendValidationPipe(classOrInstance as object)
  );
}
