import type { Route } from '../core/routes/route-table.js';

/** A route or an action: a method, and the class whose decorators also apply to it. */
export type Endpoint = Pick<Route, 'controller' | 'handler'>;
