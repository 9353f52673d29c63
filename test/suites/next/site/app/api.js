import { createJsendClient } from 'nestjs-jsend/client';
import { notFound, redirect } from 'next/navigation';

const baseUrl = process.env.API_URL;

/** A client that tells the API of each retry. */
export const connect = (options) =>
  createJsendClient({
    baseUrl,
    async retry(_error, attempt) {
      await fetch(`${baseUrl}/retries`, { method: 'POST' });
      return attempt < 2;
    },
    ...options,
  });

export const uncached = connect({
  fetch: (url, init) => fetch(url, { ...init, cache: 'no-store' }),
});

export const navigating = connect({
  async fetch(url, init) {
    const response = await fetch(url, { ...init, cache: 'no-store' });
    if (response.status === 401) redirect('/login');
    if (response.status === 404) notFound();
    return response;
  },
});

export const redirecting = connect({ fetch: async () => redirect('/login') });
