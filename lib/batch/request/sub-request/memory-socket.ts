import { Duplex } from 'node:stream';
import type { TLSSocket } from 'node:tls';

/** What is known of a client's connection. A platform without sockets gives only some of it. */
export type Connection = Partial<TLSSocket>;

/** Collects a response's bytes, and reports the address and TLS details of the batch's client. */
export class MemorySocket extends Duplex {
  readonly written: (string | Buffer)[] = [];
  private writtenLength = 0;

  /** A write after `maxBytes` has been exceeded destroys the socket with a `RangeError`. */
  constructor(
    private readonly client: Connection,
    readonly server: unknown,
    private readonly maxBytes: number,
  ) {
    super({ decodeStrings: false });
  }

  /** Returns a new socket that holds the bytes so far, to collect the rest of the response. */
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

  // These three methods do nothing, because other calls share the client's connection.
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
    // The head and the first chunk after it are accepted at any size.
    if (this.written.length > 1 && this.writtenLength > this.maxBytes) {
      return done(new RangeError('The response is too large.'));
    }
    const isBody = this.written.length > 0 && typeof chunk === 'string';
    this.written.push(isBody ? Buffer.from(chunk, encoding) : chunk);
    this.writtenLength += chunk.length;
    done();
  }
}
