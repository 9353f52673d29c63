// nestjs-i18n 10: the text that `i18nValidationMessage` makes. Guarded by
// test/suites/neighbours/i18n.spec.ts.
import type { Dictionary } from '../../core/support/values.js';

// A key, a bar, and JSON that holds the submitted value.
const KEY_AND_ARGUMENTS = /^([^|]+)\|(\{(?:".*)?\})$/s;

/** A message's key and arguments, without the submitted value. Any other text is its own key. */
export function parseI18nMessage(text: string): { key: string; args: Dictionary } {
  const [, key = text, json] = KEY_AND_ARGUMENTS.exec(text) ?? [];
  return { key, args: argumentsIn(json) };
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
