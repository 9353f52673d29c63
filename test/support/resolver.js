// The source imports './file.js' and means './file.ts'. Jest's moduleNameMapper could say so too, but
// Jest does not cache what it maps, and would look for each file of Nest again in each spec.
module.exports = (request, options) =>
  options.defaultResolver(request, { ...options, extensionAlias: { '.js': ['.js', '.ts'] } });
