import { redirecting } from '../api.js';

export default async function Page() {
  return `count=${await redirecting.actions.Counter.next()}`;
}
