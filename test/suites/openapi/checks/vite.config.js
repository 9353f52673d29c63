const entry = ['blog.ts', 'shop.ts', 'recipes.ts'];
if (process.env.OPENAPI_GENERATOR_JAR) entry.push('typescript-fetch.ts');

export default { build: { lib: { entry, formats: ['es'] } } };
