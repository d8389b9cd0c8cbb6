import { Duplex } from 'node:stream';
import { clearTimeout, setTimeout } from 'node:timers';
import { nextTurn } from '../errors/promises';

/** One end of an in-memory connection, with the members of `net.Socket` that HTTP code uses. */
export class MemorySocket extends Duplex {
  readonly remoteAddress = '127.0.0.1';
  readonly localAddress = '127.0.0.1';
  readonly remoteFamily = 'IPv4';
  readonly localFamily = 'IPv4';
  readonly remotePort = 49152;
  readonly localPort: number;
  bytesRead = 0;
  bytesWritten = 0;
  /** The other end. Without one, written data is discarded. */
  private peer: MemorySocket | undefined;
  private idle: NodeJS.Timeout | undefined;
  private onRead: (() => void) | undefined;

  constructor(
    readonly encrypted: boolean,
    private readonly isClient = false,
  ) {
    super();
    this.localPort = encrypted ? 443 : 80;
  }

  /** A client's end and a server's end. */
  static pair(encrypted: boolean): [MemorySocket, MemorySocket] {
    const client = new MemorySocket(encrypted, true);
    const server = new MemorySocket(encrypted);
    client.peer = server;
    server.peer = client;
    return [client, server];
  }

  override _read(): void {
    const { onRead } = this;
    this.onRead = undefined;
    onRead?.();
  }

  override _writev(writes: { chunk: Buffer }[], done: () => void): void {
    const bytes = Buffer.concat(writes.map(({ chunk }) => chunk));
    if (bytes.length === 0) return done();
    this.bytesWritten += bytes.length;
    // Delivered a turn later, as on a real socket: the HTTP parser isn't re-entrant, and timers must get to run.
    nextTurn(() => {
      const { peer } = this;
      this.idle?.refresh();
      peer?.idle?.refresh();
      if (!peer || peer.destroyed) return done();
      peer.onRead = done;
      peer.bytesRead += bytes.length;
      if (peer.push(bytes)) peer._read();
    });
  }

  override _final(done: () => void): void {
    this.peer?.push(null);
    done();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    // The client still gets what had arrived, and then sees that the rest is missing.
    if (!this.peer?.destroyed) nextTurn(() => (this.isClient ? this.peer?.destroy() : this.peer?.push(null)));
    this.setTimeout(0);
    this._read();
    done(error);
  }

  destroySoon(): void {
    this.end(() => this.destroy());
  }

  address(): object {
    return { address: this.localAddress, family: this.remoteFamily, port: this.localPort };
  }

  /** Emits 'timeout' when no bytes have passed for `ms`. This is what `res.setTimeout` calls. */
  setTimeout(ms: number, onTimeout?: () => void): this {
    if (this.idle) clearTimeout(this.idle);
    this.idle = ms > 0 && !this.destroyed ? setTimeout(() => this.emit('timeout'), ms) : undefined;
    return this.idle && onTimeout ? this.once('timeout', onTimeout) : this;
  }

  setNoDelay(): this {
    return this;
  }
  setKeepAlive(): this {
    return this;
  }
  ref(): this {
    return this;
  }
  unref(): this {
    return this;
  }
}
