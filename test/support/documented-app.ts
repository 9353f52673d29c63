import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { withJsend } from 'nestjs-jsend/swagger';
import { useApp, withApp } from './app.js';

/** Makes the OpenAPI document during the app's set-up, as real apps do. `build` may change the builder. */
function documented({ build = (builder) => builder, openapi = '3.0.0', scan, ...config }, made) {
  const setup = (app) => {
    config.setup?.(app);
    // Swagger 7's builder cannot set the version.
    const base = { ...build(new DocumentBuilder()).build(), openapi };
    made.document = withJsend(SwaggerModule.createDocument(app, base, scan), app);
  };
  return { ...config, setup };
}

/** `useApp`, with the app's OpenAPI `document`. */
export function useDocumentedApp(adapter, config) {
  const made = {};
  const running = useApp(adapter, documented(config, made));
  beforeAll(() => {
    Object.assign(running, made);
  });
  return running;
}

export function documentOf(config) {
  const made = {};
  return withApp('express', documented(config, made), () => made.document);
}
