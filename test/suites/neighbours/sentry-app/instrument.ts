import * as Sentry from '@sentry/nestjs';

const sent = [];

Sentry.init({
  dsn: 'http://key@127.0.0.1:1/1',
  tracesSampleRate: 1,
  // The Dedupe integration would drop an error that the next test throws again.
  integrations: (defaults) => defaults.filter(({ name }) => name !== 'Dedupe'),
  transport: () => ({
    send: async ([, items]) => {
      sent.push(...items);
      return {};
    },
    flush: async () => true,
  }),
});

// The spec asks for what the transport got since it last asked.
process.on('message', () => Sentry.flush().then(() => process.send(sent.splice(0))));
process.on('disconnect', () => process.exit());
