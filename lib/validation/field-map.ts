import { parseI18nMessage } from '../integrations/nestjs-i18n.js';
import { type Dictionary, truncate } from '../support/values.js';

/** Messages by the dotted path of their field. Those about the whole value are under `_root`. */
export type FieldMap = Record<string, string[] | string>;

type MessageTranslator = (message: string, args: Dictionary) => string | undefined;

export interface FieldMapOptions {
  /** Whether a field lists all its messages, or has the first as a string. */
  readonly messages?: 'all' | 'first';
  readonly translate?: MessageTranslator;
}

export interface FieldIssue {
  readonly path: readonly PropertyKey[];
  readonly message: string;
}

const ROOT = '_root';
// Clients choose keys and their number, so everything that is repeated back has a bound.
const MAX_FIELDS = 100;
const MAX_MESSAGES_PER_FIELD = 20;
const MAX_PATH_LENGTH = 1000;

/** Reads `issues` only as far as the limit, so pass a generator where there may be many. */
export function toFieldMap(
  issues: Iterable<FieldIssue>,
  { messages: mode = 'all', translate }: FieldMapOptions = {},
): FieldMap {
  const fields = new Map<string, string[]>();
  // Counted before they are cut, since any number of long paths may be cut to one name.
  const paths = new Set<string>();
  for (const { path, message: text } of issues) {
    const whole = path.map(String).join('.') || ROOT;
    if (whole !== ROOT && paths.add(whole).size > MAX_FIELDS) {
      const cut = `has more invalid fields than the ${MAX_FIELDS} listed`;
      fields.set(ROOT, [finishMessage(cut, [], translate), ...(fields.get(ROOT) ?? [])]);
      break;
    }
    const field = truncate(whole, MAX_PATH_LENGTH);
    const messages = fields.get(field) ?? [];
    if (messages.length === MAX_MESSAGES_PER_FIELD) continue;
    const message = finishMessage(text, path, translate);
    if (!messages.includes(message)) fields.set(field, [...messages, message]);
  }
  return Object.fromEntries(
    [...fields].map(([field, messages]) => [
      field,
      mode === 'all' ? messages : (messages[0] as string),
    ]),
  );
}

/** The text to send for a message: without the submitted value, and translated. */
function finishMessage(
  text: string,
  path: FieldIssue['path'],
  translate: MessageTranslator | undefined,
): string {
  const { key, args } = parseI18nMessage(text);
  if (!translate) return key;
  const steps = path.map(String);
  const translated: unknown = translate(key, {
    property: steps.at(-1),
    path: steps.join('.'),
    ...args,
  });
  return typeof translated === 'string' ? translated : key;
}

export function rootIssue(message: string): FieldIssue[] {
  return [{ path: [], message }];
}
