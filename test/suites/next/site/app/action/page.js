import { connect } from '../api.js';

export default async function Page() {
  return `count=${await connect().actions.Counter.next(undefined, { init: { cache: 'no-store' } })}`;
}
