// Other libraries doing the same checked sums on plain Fastify: node peer-server.js fastify <peer>
import { os } from '@orpc/server';
import { RPCHandler } from '@orpc/server/fastify';
import { BatchHandlerPlugin } from '@orpc/server/plugins';
import { initTRPC } from '@trpc/server';
import { fastifyTRPCPlugin } from '@trpc/server/adapters/fastify';
import fastify from 'fastify';
import { Server } from 'jayson';
import { z } from 'zod';

const pair = z.object({ a: z.number(), b: z.number() });

const peers = {
  trpc(app) {
    const trpc = initTRPC.create();
    const router = trpc.router({
      add: trpc.procedure.input(pair).mutation(({ input }) => input.a + input.b),
    });
    app.register(fastifyTRPCPlugin, { prefix: '/trpc', trpcOptions: { router } });
  },
  orpc(app) {
    const router = { add: os.input(pair).handler(({ input }) => input.a + input.b) };
    const handler = new RPCHandler(router, { plugins: [new BatchHandlerPlugin({ maxSize: 100 })] });
    app.post('/rpc/*', async (request, reply) => {
      await handler.handle(request, reply, { prefix: '/rpc' });
    });
  },
  jayson(app) {
    const server = new Server({
      add(params, done) {
        const { success, data } = pair.safeParse(params);
        return success
          ? done(null, data.a + data.b)
          : done({ code: -32602, message: 'Invalid params' });
      },
    });
    app.post('/rpc', (request, reply) =>
      server.call(request.body, (error, items) => reply.send(error ?? items)),
    );
  },
};

const app = fastify({ routerOptions: { maxParamLength: 5000 } });
peers[process.argv[3]](app);
void app.listen({ host: '127.0.0.1', port: 0 }).then(console.log);
