import { createJsendClient } from 'nestjs-jsend/client';
// npx openapi-typescript http://127.0.0.1:3000/docs-json -o src/schema.ts
import type { paths } from './schema.ts';

export const client = createJsendClient<unknown, paths>({ baseUrl: '/api' });
