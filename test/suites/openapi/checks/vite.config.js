export default { build: { lib: { entry: ['blog.ts', 'shop.ts', 'recipes.ts'], formats: ['es'] } } };
