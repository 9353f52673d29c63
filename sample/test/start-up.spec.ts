import { Logger } from '@nestjs/common';
import { createApp } from '../create-app.js';

it('starts with no warning', async () => {
  const warn = jest.spyOn(Logger.prototype, 'warn').mockImplementation();
  const app = await (await createApp()).init();
  await app.close();
  // Nest 10 has a warning of its own for a busy machine.
  expect(warn.mock.calls.filter(([text]) => !/ms to serialize/.test(text))).toEqual([]);
});
