import { createApp } from './create-app.js';
import { curlExamples } from './curl-examples.js';

async function bootstrap(): Promise<void> {
  const app = await createApp();
  await app.listen(process.env.PORT ?? 3000, '127.0.0.1');
  console.log(curlExamples(await app.getUrl()));
}

void bootstrap();
