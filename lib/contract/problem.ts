/** One way in which the app has broken its document. */
export interface ContractProblem {
  /**
   * `wrong-body`: the body does not fit its schema. `undocumented-key`: `data` has a key that its
   * schema does not list. `undocumented-failure`: only `default` covers the failure.
   */
  readonly kind: 'wrong-body' | 'undocumented-key' | 'undocumented-failure';
  /** The operation, as in `GET /posts/{id}`. For a batch item, the action, as in `Posts.find`. */
  readonly route: string;
  /** The status code of the response, or of the item. */
  readonly statusCode: number;
  /** Has the JSON path or the place of the throw, and no value. */
  readonly message: string;
}

/** What a check says of one response or item. */
export type Finding = Pick<ContractProblem, 'kind' | 'message'>;

/** A reason why a body cannot be checked. Its message holds no value, so it may be shown. */
export class UncheckableError extends Error {}
