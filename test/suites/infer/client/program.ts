// Each `@ts-expect-error` fails the build if its line compiles, as it would on `any`.
import { createJsendClient } from 'nestjs-jsend/client';
import type { paths } from './schema.js';

const client = createJsendClient<unknown, paths>({ baseUrl: process.argv[2] });

async function readPage() {
  const { items, total } = await client.get('/cats');
  const [cat] = items;
  const coat: 'black' | 'tabby' = cat.coat;
  const bornAt: string = cat.bornAt;
  // @ts-expect-error A name is text.
  cat.name satisfies number;
  // @ts-expect-error The same handler gives dogs their tricks, but not cats.
  void cat.tricks;

  const dogs = await client.get('/dogs');
  const tricks: string[] = dogs.items[1].tricks;
  // @ts-expect-error Only cats have a coat.
  void dogs.items[1].coat;
  return { total, coat, bornAt, tricks };
}

async function adopt(catsAtHome: number) {
  try {
    const cat = await client.post('/cats/{id}/adoptions', { catsAtHome }, { params: { id: 1 } });
    // @ts-expect-error The result is the cat, and not the reply around it.
    void cat.data;
    return cat.name;
  } catch (error) {
    // @ts-expect-error No route sends this code.
    client.isFail(error, 'QUOTA_EXCEDED');
    // The handler calls adopt, which calls spend, which calls assertWithin, which throws.
    if (!client.isFail(error, 'QUOTA_EXCEEDED')) throw error;
    const limit: number = error.data.limit;
    const resetsAt: string = error.data.resetsAt;
    // @ts-expect-error A limit is a number.
    error.data.limit satisfies string;
    // @ts-expect-error This key belongs to another failure.
    void error.data.nickname;
    return { limit, resetsAt };
  }
}

console.log(JSON.stringify([await readPage(), await adopt(0), await adopt(2)]));
