import { Duplex } from 'node:stream';
import type { TLSSocket } from 'node:tls';

/** What is known of a client's connection. A platform without sockets gives only some of it. */
export type Connection = Partial<TLSSocket>;

/** Takes the bytes of a response, and describes the connection that the batch came on. */
export class MemorySocket extends Duplex {
  readonly written: (string | Buffer)[] = [];
  private writtenLength = 0;

  /** A response that is past `maxBytes` and goes on destroys the socket with a `RangeError`. */
  constructor(
    private readonly client: Connection,
    readonly server: unknown,
    private readonly maxBytes: number,
  ) {
    super({ decodeStrings: false });
  }

  /** Another socket, which takes the rest of the response. */
  continued(): MemorySocket {
    const next = new MemorySocket(this.client, this.server, this.maxBytes);
    for (const piece of this.written) next.written.push(piece);
    next.writtenLength = this.writtenLength;
    return next;
  }

  get remoteAddress(): string | undefined {
    return this.client.remoteAddress;
  }

  get remoteFamily(): string | undefined {
    return this.client.remoteFamily;
  }

  get remotePort(): number | undefined {
    return this.client.remotePort;
  }

  get localAddress(): string | undefined {
    return this.client.localAddress;
  }

  get localPort(): number | undefined {
    return this.client.localPort;
  }

  get encrypted(): boolean | undefined {
    return this.client.encrypted;
  }

  get authorized(): boolean | undefined {
    return this.client.authorized;
  }

  get authorizationError(): Error | undefined {
    return this.client.authorizationError;
  }

  get servername(): TLSSocket['servername'] | undefined {
    return this.client.servername;
  }

  get getPeerCertificate(): Connection['getPeerCertificate'] {
    return this.client.getPeerCertificate?.bind(this.client);
  }

  get getPeerX509Certificate(): Connection['getPeerX509Certificate'] {
    return this.client.getPeerX509Certificate?.bind(this.client);
  }

  address(): ReturnType<TLSSocket['address']> {
    return this.client.address?.() ?? {};
  }

  // These three tune a network connection, and must not reach the one that other calls share.
  setTimeout(): this {
    return this;
  }

  setNoDelay(): this {
    return this;
  }

  setKeepAlive(): this {
    return this;
  }

  override _read(): void {}

  override _write(
    chunk: string | Buffer,
    encoding: BufferEncoding,
    done: (error?: Error) => void,
  ): void {
    if (chunk.length === 0) return done();
    // The head is always taken, and so is the first piece after it.
    if (this.written.length > 1 && this.writtenLength > this.maxBytes) {
      return done(new RangeError('The response is too large.'));
    }
    const isBody = this.written.length > 0 && typeof chunk === 'string';
    this.written.push(isBody ? Buffer.from(chunk, encoding) : chunk);
    this.writtenLength += chunk.length;
    done();
  }
}
