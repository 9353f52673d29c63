/** The options of Nest's pipe that a plan follows. */
export const PLANNED_OPTIONS = [
  ...['always', 'groups', 'strictGroups', 'stopAtFirstError', 'dismissDefaultMessages'],
  ...['whitelist', 'forbidNonWhitelisted', 'forbidUnknownValues'],
  ...['skipMissingProperties', 'skipNullProperties', 'skipUndefinedProperties'],
  ...['transform', 'transformOptions', 'expectedType', 'validateCustomDecorators'],
  // These shape the refusal only.
  ...['disableErrorMessages', 'errorHttpStatusCode', 'errorFormat', 'maxErrorMessagesLength'],
  ...['exceptionFactory', 'validationError', 'enableDebugMessages'],
];

/** Every option of Nest 10 to 12 and of class-validator. */
export const NEST_PIPE_OPTIONS = [...PLANNED_OPTIONS, 'validatorPackage', 'transformerPackage'];

/** The options that the module takes under `validation`. */
export const VALIDATION_KEYS = ['messages', 'translate', 'plans', ...NEST_PIPE_OPTIONS];
