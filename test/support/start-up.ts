import { withApp } from './app.js';

/** What an app logs as it starts. */
export const logsOf = (config, adapter = 'express') =>
  withApp(adapter, config, ({ logs }) => logs.map(({ parts }) => parts[0]));

/** Matches a message that has all of these parts. */
export const saying = (...parts) => ({
  asymmetricMatch: (message) => parts.every((part) => message.includes(part)),
  toAsymmetricMatcher: () => `a message with ${JSON.stringify(parts)}`,
});
