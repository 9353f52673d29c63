import { type Dictionary, truncate } from '../core/support/values.js';
import { parseI18nMessage } from './neighbours/nestjs-i18n.js';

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
// A client chooses the keys and their number, so everything that is echoed back has a limit.
export const MAX_FIELDS = 100;
const MAX_MESSAGES_PER_FIELD = 20;
const MAX_PATH_LENGTH = 1000;

/** Reads `issues` only as far as the limit, so pass a generator where there may be many. */
export function toFieldMap(
  issues: Iterable<FieldIssue>,
  { messages: mode = 'all', translate }: FieldMapOptions = {},
): FieldMap {
  const fields = new Map<string, string[]>();
  let listed = 0;
  for (const { path, message: text } of issues) {
    const field = fieldName(path);
    // Many long paths may be truncated to one name, so each truncated path counts as a new field.
    const isNew = field.length > MAX_PATH_LENGTH || (field !== ROOT && !fields.has(field));
    if (isNew && ++listed > MAX_FIELDS) {
      const cut = `has more invalid fields than the ${MAX_FIELDS} listed`;
      fields.set(ROOT, [finishMessage(cut, [], translate), ...(fields.get(ROOT) ?? [])]);
      break;
    }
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

function fieldName(path: FieldIssue['path']): string {
  const steps = path.map((step) => truncate(String(step), MAX_PATH_LENGTH));
  return truncate(steps.join('.'), MAX_PATH_LENGTH) || ROOT;
}

export function rootIssue(message: string): FieldIssue[] {
  return [{ path: [], message }];
}

/** The field map for an app's own fields, each with one message or a list. */
export function formatFields(fields: unknown, options: FieldMapOptions | undefined): FieldMap {
  const issues = Object.entries(fields as Partial<FieldMap>).flatMap(([field, messages = []]) =>
    [messages].flat().map((message) => ({ path: field === ROOT ? [] : field.split('.'), message })),
  );
  return toFieldMap(issues, options);
}
