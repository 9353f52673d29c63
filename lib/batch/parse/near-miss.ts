import type { ReplyFields } from '../../envelope/reply-fields.js';
import type { Dictionary } from '../../support/values.js';
import { misnamedKey } from '../refusals.js';

const LIKE_ARGS = /^(args?|arguments?|params?|parameters?)$/i;
const LIKE_REFS = /^(refs?|references?)$/i;

/** A call that says `params` for `args` would run without them. Other unknown keys are ignored. */
export function nearMissIn(call: Dictionary): ReplyFields | undefined {
  for (const key in call) {
    if (key === 'service' || key === 'action' || key === 'args' || key === 'id') continue;
    if (call[key] === undefined || key === 'refs') continue;
    if (call.args === undefined && LIKE_ARGS.test(key)) return misnamedKey(key, 'args');
    if (call.refs === undefined && LIKE_REFS.test(key)) return misnamedKey(key, 'refs');
  }
  return undefined;
}
