import { Body, Controller, HttpCode, Post } from '@nestjs/common';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { watchContract } from 'nestjs-jsend/contract';
import { withJsend } from 'nestjs-jsend/swagger';
import { useApp, withApp } from '../support/app.js';

export const versions = ['3.0.0', '3.1.0', '3.2.0'];

export function documentFor(app, { openapi = '3.0.0', scan, rewrite } = {}) {
  // Swagger 7's builder cannot set the version.
  const base = { ...new DocumentBuilder().build(), openapi };
  return withJsend(SwaggerModule.createDocument(app, base, scan), app, rewrite);
}

/** Watches the app with its own document, which `edit` may change or replace first. */
function watched({ openapi, scan, rewrite, edit, ...config }, made) {
  let seen = 0;
  /** The problems that are new since the last call, each as one line. */
  made.news = () => {
    const problems = made.contract.problems().slice(seen);
    seen += problems.length;
    return problems.map((it) => `${it.kind} ${it.route} ${it.statusCode} ${it.message}`);
  };
  const setup = async (app) => {
    await config.setup?.(app);
    const document = documentFor(app, { openapi, scan, rewrite });
    made.contract = watchContract(app, edit?.(document) ?? document);
  };
  return { ...config, setup };
}

export function useWatchedApp(adapter, config) {
  const made = {};
  const running = useApp(adapter, watched(config, made));
  beforeAll(() => {
    Object.assign(running, made);
  });
  return running;
}

export function withWatchedApp(adapter, config, test) {
  const made = {};
  return withApp(adapter, watched(config, made), (running) => test({ ...running, ...made }));
}

/** An app with a route for each schema. `send` makes it return `data`, and gives the new problems. */
export function useEchoApp(adapter, openapi, dataSchemas, schemas = {}) {
  @Controller()
  class EchoController {}
  dataSchemas.forEach((_schema, index) => {
    const [{ prototype }, name] = [EchoController, `echo${index}`];
    prototype[name] = (body) => JSON.parse(body.json);
    Body()(prototype, name, 0);
    for (const decorate of [Post(String(index)), HttpCode(200)])
      decorate(prototype, name, { value: prototype[name] });
  });
  const edit = (document) => {
    Object.assign(document.components.schemas, schemas);
    dataSchemas.forEach((data, index) => {
      const content = { 'application/json': { schema: { properties: { data } } } };
      document.paths[`/${index}`].post.responses[200] = { content };
    });
  };
  const running = useWatchedApp(adapter, { controllers: [EchoController], openapi, edit });
  running.send = async (index, data) => {
    await running.http
      .post(`/${index}`)
      .send({ json: JSON.stringify(data) })
      .expect(200);
    return running.news().map((line) => line.replace(` POST /${index} 200`, ''));
  };
  return running;
}
