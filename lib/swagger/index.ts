export { ApiFail } from './api-fail.decorator.js';
export { withJsend, type WithJsendOptions } from './with-jsend.js';
