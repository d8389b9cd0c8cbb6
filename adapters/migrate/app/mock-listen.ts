// Mocks `listen`, so that loading an app's entry file opens no port and hands us its server.
import { Server as HttpServer } from 'node:http';
import { Server as HttpsServer } from 'node:https';
import { Server } from 'node:net';

/** Whether a value is a node:http or node:https server. */
export function isServer(value: unknown): value is HttpServer {
  return value instanceof HttpServer || value instanceof HttpsServer;
}

/** Patches `listen` on HTTP servers: it reports success, binds no port, and passes the server to `onListen`. */
export function mockListen(onListen: (server: HttpServer) => void): void {
  const { listen } = Server.prototype;
  Server.prototype.listen = function (this: Server, ...args: unknown[]) {
    if (!isServer(this)) return listen.apply(this, args as never);
    const [first] = args;
    const port = Number(typeof first === 'object' ? (first as { port?: unknown } | null)?.port : first) || 0;
    const callback = args.at(-1);
    this.address = () => ({ address: '127.0.0.1', family: 'IPv4', port });
    Object.defineProperty(this, 'listening', { value: true, configurable: true });
    if (typeof callback === 'function') this.once('listening', callback as () => void);
    process.nextTick(() => this.emit('listening'));
    onListen(this);
    return this;
  };
}
