export { ApiFail } from './api-fail.decorator.js';
export { ApiOptional } from './api-optional.decorator.js';
export { withJsend, type WithJsendOptions } from './with-jsend.js';
