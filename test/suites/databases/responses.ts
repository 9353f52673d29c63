// Sends a real error through three apps, and checks what their clients get.
import { databaseFails } from 'nestjs-jsend/database';
import { useApp } from '../../support/app.js';
import { raise, ScriptController } from '../../support/script.controller.js';

/** Each value has "secret" or 4242 in it. Each table starts with "shelf", each constraint "zz_". */
const PRIVATE = /secret|4242|shelf|zz_|insert|select/i;

export const DUPLICATE = { statusCode: 409, code: 'duplicate_value_error' };
export const MISSING = { statusCode: 412, code: 'missing_reference_error' };
export const REFERENCED = { statusCode: 409, code: 'still_referenced_error' };
export const NOT_FOUND = { statusCode: 404, code: 'record_not_found_error' };
export const INVALID = { statusCode: 412, code: 'invalid_value_error' };

export async function errorOf(query: () => unknown): Promise<unknown> {
  try {
    await query();
  } catch (error) {
    return error;
  }
  throw new Error('The query was accepted.');
}

export function useResponses(fields: Record<string, string>) {
  const start = (mapException?) =>
    useApp('express', {
      jsend: { exposeErrors: true, mapException },
      controllers: [ScriptController],
    });
  const [without, plain, withFields] = [
    start(),
    start(databaseFails()),
    start(databaseFails({ fields })),
  ];

  async function expectHidden(app, error) {
    const { status, text } = await raise(app, error);
    expect(text).not.toMatch(/secret|4242/i);
    expect(status).toBe(500);
  }

  async function expectFailFrom(app, error, failure, names?: string[]) {
    const { status, body, text } = await raise(app, error);
    const sent = body.fieldMap ? Object.keys(body.data).sort() : body.data;
    expect({ statusCode: status, code: body.code, sent }).toEqual({
      ...failure,
      sent: names ? [...names].sort() : body.message,
    });
    expect(text).not.toMatch(PRIVATE);
  }

  return {
    /** Without `names`, `data` must be the message. */
    async expectFail(error, failure, names?: string[]) {
      await expectFailFrom(plain, error, failure, names);
      await expectHidden(without, error);
    },
    expectMappedFail: (error, failure, names: string[]) =>
      expectFailFrom(withFields, error, failure, names),
    expectUnmapped: (error) => expectHidden(plain, error),
  };
}
