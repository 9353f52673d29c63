// In a monorepo this folder is the library, and the app imports it as @app/shared.
export * from './crud.controller.js';
export * from './page.js';
export * from './quota.service.js';
export * from './store.js';
