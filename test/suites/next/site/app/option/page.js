import { uncached } from '../api.js';

export default async function Page() {
  return `count=${await uncached.get('/count')}`;
}
