import { type ArgumentMetadata, type PipeTransform, ValidationPipe } from '@nestjs/common';
import { checkerOf, JsendValidationPipe } from './jsend-validation.pipe.js';
import { ValidationPipeAccess } from './neighbours/nest-validation-pipe.js';
import { inputsOf } from './route-inputs.js';
import type { ValidatingApp } from './startup-checks.js';
import { parameterSchemaOf } from './static-schema.js';

/** Warns of a body that is typed as a list. Nest reflects no class for its elements. */
export function* uncheckedLists({ settings, routes }: ValidatingApp): Generator<string> {
  if (!settings.validation) return;
  for (const { place, metadata, ownPipes, hasScopedPipe } of routes.flatMap(inputsOf)) {
    if (metadata.type !== 'body' || metadata.metatype !== Array) continue;
    if (parameterSchemaOf(metadata) || hasScopedPipe) continue;
    if (ownPipes.some((pipe) => mayCheckList(pipe, metadata))) continue;
    yield `${place}, in its body: nothing checks the list, since Nest cannot see the type of its elements. Write @Body(new JsendValidationPipe({ items: TheDto })), or use ParseArrayPipe for strings and numbers.`;
  }
}

/** Only the two validation pipes are known to pass a list on unchecked. */
function mayCheckList(pipe: PipeTransform, metadata: ArgumentMetadata): boolean {
  const { transform } = Object.getPrototypeOf(pipe) as Partial<PipeTransform>;
  const checker = checkerOf(pipe);
  if (checker && transform === JsendValidationPipe.prototype.transform) {
    return Boolean(checker.itemsOf(metadata) ?? checker.options.expectedType);
  }
  if (pipe instanceof ValidationPipe && transform === ValidationPipe.prototype.transform) {
    return Boolean(ValidationPipeAccess.settingsOf(pipe).expectedType);
  }
  return true;
}
