export { databaseFails, type DatabaseFailsOptions } from './database-fails.js';
