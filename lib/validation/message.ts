import type { Dictionary } from '../support/values.js';

export type MessageTranslator = (message: string, args: Dictionary) => string | undefined;

// nestjs-i18n's `i18nValidationMessage` gives a key, a bar, and JSON that holds the submitted value.
const KEY_AND_ARGUMENTS = /^([^|]+)\|(\{(?:".*)?\})$/s;

/** The text to send for a message: without the submitted value, and translated. */
export function finishMessage(
  text: string,
  path: readonly PropertyKey[],
  translate: MessageTranslator | undefined,
): string {
  const [, message = text, json] = KEY_AND_ARGUMENTS.exec(text) ?? [];
  if (!translate) return message;
  const steps = path.map(String);
  const args = { property: steps.at(-1), path: steps.join('.'), ...argumentsIn(json) };
  const translated: unknown = translate(message, args);
  return typeof translated === 'string' ? translated : message;
}

function argumentsIn(json: string | undefined): Dictionary {
  if (json === undefined) return {};
  try {
    const args = JSON.parse(json) as Dictionary;
    delete args.value;
    return args;
  } catch {
    // class-validator fills in a "$value" that the value itself contains, which can break the JSON.
    return {};
  }
}
