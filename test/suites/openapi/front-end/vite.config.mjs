// The page calls /api on its own origin, so the Nest app needs no CORS.
const target = process.env.API_URL ?? 'http://127.0.0.1:3000';

export default {
  server: { proxy: { '/api': { target, rewrite: (path) => path.slice('/api'.length) } } },
};
