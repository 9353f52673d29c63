// What `Jsend` and `defineResponses` build. Guarded by test/infer/exceptions.spec.ts.
import type ts from 'typescript';
import { optionIn } from '../neighbours/exception-classes.js';
import {
  type Arguments,
  constant,
  type Reply,
  UNDEFINED,
  type Value,
  type Values,
} from './value.js';

const FIELDS = ['status', 'data', 'message', 'code', 'statusCode'];

/** The result of a call to this package's function `name`, if that is a reply or a catalogue. */
export function repliesOf(
  name: string,
  receiver: () => Values,
  args: Arguments,
  checker: ts.TypeChecker,
): Values | undefined {
  const argument = (index: number): Values => args[index]?.() ?? UNDEFINED;
  const reply = (label: string, fields: Value, own: Record<string, Values> = {}): Reply => ({
    kind: 'reply',
    name: label,
    properties: new Map(FIELDS.map((key) => [key, own[key] ?? optionIn(fields, key, checker)])),
  });
  const catalogue = (entry: Value, label: string): Value => {
    if (entry.kind !== 'object') return entry;
    if (entry.properties.get('status')?.[0]?.kind === 'constant') return reply(label, entry);
    const members = [...entry.properties].map(
      ([key, values]) => [key, values.map((it) => catalogue(it, key))] as const,
    );
    return { ...entry, properties: new Map(members) };
  };

  switch (name) {
    case 'success':
    case 'fail':
      return argument(1).map((it) =>
        reply(name, it, { status: constant(name), data: argument(0) }),
      );
    case 'error':
      return argument(1).map((it) =>
        reply(name, it, { status: constant(name), message: argument(0) }),
      );
    case 'fromStatus': {
      const codes = argument(0).filter((it) => it.kind === 'constant');
      if (codes.length < argument(0).length) return undefined;
      return codes.map((it) => {
        const status = kindOfStatus(Number(it.value));
        return reply(status, it, { status: constant(status), statusCode: [it], data: argument(1) });
      });
    }
    case 'from':
    case 'defineResponses':
      return argument(0).map((it) => catalogue(it, 'reply'));
    case 'withData':
    case 'withOptional': {
      const replies = receiver().filter((it) => it.kind === 'reply');
      if (replies.length < receiver().length) return undefined;
      return replies.map((it) =>
        reply(it.name, it, name === 'withData' ? { data: argument(0) } : {}),
      );
    }
    default:
      return undefined;
  }
}

/** The core has this rule too, but the command is bundled apart from it. */
function kindOfStatus(statusCode: number): string {
  if (statusCode < 400) return 'success';
  return statusCode < 500 ? 'fail' : 'error';
}
