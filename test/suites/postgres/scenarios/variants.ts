import { adapters } from '../../../support/app.js';
import { routes, services } from '../bank/kinds.js';

/** The ways to call the bank. `hasCheck` sets `inTransaction`; without it the hook runs `select 1`. */
const WAYS = [
  { kind: services, hasCheck: false },
  { kind: services, hasCheck: true },
  { kind: routes, hasCheck: false },
  { kind: routes, hasCheck: true },
  { kind: services, hasCheck: true, middleware: 'call' },
];

export const nameOf = ({ kind, hasCheck, middleware }) =>
  `${middleware ? `middleware: '${middleware}'` : kind.name}, ${hasCheck ? 'inTransaction' : 'select 1'}`;

/**
 * The variants that a stack runs. All combinations would take too long, so each way runs once on
 * each adapter, with the modes in turn, and with `aroundCall` on one adapter. Unless `isSampled`,
 * the first way runs in every combination.
 */
export function variantsOf(modes, isSampled) {
  return WAYS.flatMap((way, shift) => {
    if (shift === 0 && !isSampled)
      return modes.flatMap((mode) =>
        [false, true].flatMap((hasAroundCall) =>
          adapters.map((adapter) => ({ ...way, mode, adapter, hasAroundCall })),
        ),
      );
    return adapters.map((adapter, index) => ({
      ...way,
      mode: modes[(index + shift) % modes.length],
      adapter,
      hasAroundCall: index === shift % adapters.length,
    }));
  });
}
