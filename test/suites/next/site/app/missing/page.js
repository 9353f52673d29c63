import { navigating } from '../api.js';

export default async function Page() {
  return `count=${await navigating.get('/nowhere')}`;
}
