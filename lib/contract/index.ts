export { watchContract } from './watch-contract.js';
