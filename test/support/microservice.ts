import { ClientProxyFactory, Transport } from '@nestjs/microservices';

export const tcpOnLoopback = (port = 0) => ({
  transport: Transport.TCP,
  options: { host: '127.0.0.1', port },
});

/** A client of a TCP microservice that is listening. */
export function clientOf(microservice) {
  // Nest 10 has no `unwrap`.
  const server = microservice.unwrap?.() ?? microservice.server.server;
  return ClientProxyFactory.create(tcpOnLoopback(server.address().port));
}
