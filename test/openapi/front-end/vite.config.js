export default {
  build: { lib: { entry: { blog: 'src/blog.ts', shop: 'src/shop.ts' }, formats: ['es'] } },
};
