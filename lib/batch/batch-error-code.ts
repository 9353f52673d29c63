/** The codes that the dispatcher itself sets on batch items. */
export const BatchErrorCode = Object.freeze({
  /** `service` is absent or not a string. Fail, 400. */
  SERVICE_FIELD_MISSING_ERROR: 'service_field_missing_error',
  /** `action` is absent or not a string. Fail, 400. */
  ACTION_FIELD_MISSING_ERROR: 'action_field_missing_error',
  /** No service has that name. Fail, 404. */
  SERVICE_NOT_FOUND_ERROR: 'service_not_found_error',
  /** The service has no action of that name. Fail, 404. */
  ACTION_NOT_FOUND_ERROR: 'action_not_found_error',
  /** The arguments were refused. Fail, with `failStatus`. */
  PARAMETER_VALIDATION_ERROR: 'parameter_validation_error',
  /** An unexpected exception with no code of its own. Error, 500. */
  SERVICE_CALL_ERROR: 'service_call_error',
  /** The call ran past `timeoutMs`, or its batch past `deadlineMs`. Error, 504. */
  CALL_TIMEOUT_ERROR: 'call_timeout_error',
  /** The call ran, but its item would exceed `maxResponseBytes`. Error, 500. */
  RESPONSE_TOO_LARGE_ERROR: 'response_too_large_error',
  /** The call's `refs` are wrong, or copy too much. Fail, 400. */
  INVALID_REFERENCE_ERROR: 'invalid_reference_error',
  /** Not run, because of an earlier failure or a limit. Fail, 424. */
  CALL_SKIPPED_ERROR: 'call_skipped_error',
  /** The call ran, and was rolled back. Fail, 424. */
  CALL_ROLLED_BACK_ERROR: 'call_rolled_back_error',
  /** `inTransaction` found an atomic batch outside its transaction. Error, 500. */
  TRANSACTION_LOST_ERROR: 'transaction_lost_error',
} as const);

/** Any of the values of `BatchErrorCode`. */
export type BatchErrorCode = (typeof BatchErrorCode)[keyof typeof BatchErrorCode];
