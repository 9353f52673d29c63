// `whitelist` drops unknown keys, so a later pipe with `forbidNonWhitelisted` would find none to
// refuse. Nest tells no pipe which pipes follow it. So the client's original is remembered for each
// value that lost keys, and the later pipe checks that original first.
import { type PipeTransform, ValidationPipe } from '@nestjs/common';
import { isObject } from '../core/support/values.js';
import { checkerOf } from './jsend-validation.pipe.js';
import { ValidationPipeAccess } from './neighbours/nest-validation-pipe.js';

const sentAs = new WeakMap<object, unknown>();
const tracing = new WeakSet<PipeTransform>();

/** Ensures that no pipe hides an unknown key from a later pipe that would refuse the key. */
export function keepRefusingUnknownKeys(pipes: readonly PipeTransform[]): void {
  const first = pipes.findIndex(dropsUnknownKeys);
  const last = pipes.findLastIndex(refusesUnknownKeys);
  if (first >= 0 && first < last) pipes.slice(first, last + 1).forEach(trace);
}

function trace(pipe: PipeTransform): void {
  if (tracing.has(pipe)) return;
  tracing.add(pipe);
  const original = pipe.transform.bind(pipe);
  const [drops, refuses] = [dropsUnknownKeys(pipe), refusesUnknownKeys(pipe)];
  const transform: PipeTransform['transform'] = async (value: unknown, metadata) => {
    let sent = takeSent(value);
    if (sent && refuses) await original(sent, metadata);
    const output: unknown = await original(value, metadata);
    if (drops && hasLostKeys(value, output)) sent ??= value;
    if (sent && !refuses && isObject(output)) sentAs.set(output, sent);
    return output;
  };
  Reflect.set(pipe, 'transform', transform);
}

/**
 * Returns the client's original and forgets it, since a pipe may return one cached object to
 * several requests.
 */
function takeSent(value: unknown): unknown {
  if (!isObject(value)) return undefined;
  const sent = sentAs.get(value);
  sentAs.delete(value);
  return sent;
}

function dropsUnknownKeys(pipe: PipeTransform): boolean {
  return checkerOf(pipe)?.dropsUnknownFields === true && !refusesUnknownKeys(pipe);
}

function refusesUnknownKeys(pipe: PipeTransform): boolean {
  const options =
    pipe instanceof ValidationPipe
      ? ValidationPipeAccess.settingsOf(pipe)
      : checkerOf(pipe)?.options;
  return Boolean(options?.whitelist && options.forbidNonWhitelisted);
}

function hasLostKeys(before: unknown, after: unknown): boolean {
  if (before === after || !isObject(before) || !isObject(after)) return false;
  return Object.keys(before).some((key) => !(key in after) || hasLostKeys(before[key], after[key]));
}
