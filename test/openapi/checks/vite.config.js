const entry = ['blog.ts', 'shop.ts', 'recipes.ts', 'typescript-fetch.ts'];

export default { build: { lib: { entry, formats: ['es'] } } };
