import { connect } from '../api.js';

export default async function Page() {
  return `count=${await connect().get('/count')}`;
}
