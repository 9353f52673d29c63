import { ValidationPipe } from '@nestjs/common';
import { classOf, globalSources } from '../core/nest/container.js';
import { isOneOf } from '../core/nest/serializers.js';
import type { StartedApp } from '../core/startup-checks.js';
import { isDtoCandidate } from './dto.js';
import { emptiedParts } from './emptied-parts.js';
import { checkerOf, isJsendValidationPipe } from './jsend-validation.pipe.js';
import { isZodPipe } from './neighbours/nestjs-zod.js';
import { loadPeers } from './peers.js';
import { VALIDATION_KEYS } from './pipe-options.js';
import { inputsOf, type RouteInput } from './route-inputs.js';
import type { SettingsWithValidation } from './settings.js';
import { parameterSchemaOf, staticSchemaOf } from './static-schema.js';

/** What the start-up checks of validation may look at. */
export interface ValidatingApp extends StartedApp {
  readonly settings: SettingsWithValidation;
  /** The names of the module's own options. */
  readonly optionNames: readonly string[];
}

/** Only a warning, since a later Nest or class-validator may add an option. */
export function* unknownValidationOptions({
  settings,
  optionNames,
}: ValidatingApp): Generator<string> {
  for (const [name, value] of Object.entries(settings.validation ?? {})) {
    if (value === undefined || VALIDATION_KEYS.includes(name)) continue;
    const remedy = optionNames.includes(name)
      ? `It belongs at the top level, beside "validation": JsendModule.forRoot({ ${name}, validation }).`
      : `Use one of: ${VALIDATION_KEYS.join(', ')}.`;
    yield `"validation.${name}" is unknown, so every check goes to Nest's slower pipe, which may ignore it. ${remedy}`;
  }
}

export function* secondValidationPipes({ settings, config }: ValidatingApp): Generator<string> {
  if (!settings.validation) return;
  // The first pipe is the one that the `validation` option installs.
  const [, ...others] = globalSources('pipes', config)
    .map((source) => ('instance' in source ? source.instance : source.type))
    .filter(isValidationPipe);
  for (const { name } of others.map(classOf)) {
    yield `${name} is a global pipe beside the option "validation", so each DTO is checked twice, and each @Transform() runs twice. Remove the pipe, and give its options to JsendModule.forRoot({ validation: { … } }).`;
  }
}

/** Warns of route inputs that `JsendValidationPipe` would empty, or transform twice. */
export async function* changedInputs({ routes, config }: ValidatingApp): AsyncGenerator<string> {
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
  { metadata, ownPipes }: RouteInput,
  globalPipes: readonly unknown[],
): Promise<Iterable<string>> {
  const { type, data } = metadata;
  const dropping = [...globalPipes, ...ownPipes]
    .map(checkerOf)
    .filter((it) => it?.dropsUnknownFields);
  const checker = dropping.find((it) => it?.itemsOf(metadata)) ?? dropping[0];
  const metatype = checker?.itemsOf(metadata) ?? metadata.metatype;
  if (staticSchemaOf(metatype)) return [];
  // A single path or query parameter is a string, which has no fields to lose.
  if (!checker || !isDtoCandidate(metatype) || (type !== 'body' && data !== undefined)) return [];
  const peers = await loadPeers();
  return peers ? emptiedParts(metatype, peers, checker.convertsImplicitly) : [];
}

/**
 * Warns if a schema may run twice. schema-once.ts recognises a checked value by identity, which a
 * string lacks and a copy loses.
 */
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
