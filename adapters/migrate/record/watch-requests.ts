// Records a process's HTTP traffic by hooking into node:http, so that the app and its tests need no changes.
import { subscribe } from 'node:diagnostics_channel';
import { ClientRequest, type IncomingMessage, type ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { currentTest } from './current-test';
import { MAX_BODY_BYTES, type TestName } from '../recording/spool';
import { clock, spool, spoolBytes } from './write-spool';

/** The id of each request that is being recorded. */
export const requestIds = new WeakMap<object, number>();

const hidden = (value: unknown): PropertyDescriptor => ({ value, writable: true, configurable: true });
let count = 0;

/** Records what this process's servers receive and send. */
export function watchServers(): void {
  subscribe('http.server.request.start', (message) => {
    const { request: req, response: res } = message as { request: IncomingMessage; response: ServerResponse };
    const { method = 'GET', url: target = '/', httpVersion, rawHeaders } = req;
    const { encrypted, remotePort: clientPort } = req.socket as Socket & { encrypted?: boolean };
    const [id, { order, now: startedAt }, isSecure] = [count++, clock(), Boolean(encrypted)];
    requestIds.set(req, id);
    spool({ id, order, startedAt, method, target, isSecure, httpVersion, rawHeaders, clientPort, test: currentTest() });
    watchBody(req, id);
    watchAnswer(res, id, startedAt);
  });
}

/** Notes which test sends from which port. A server may be in another process, or have been started by another test. */
export function watchClients(): void {
  const note = (sender: TestName, { localPort: port }: Socket): void =>
    void (port && spool({ sender, port, order: clock().order }));
  const prototype = ClientRequest.prototype;
  const { onSocket } = prototype;
  prototype.onSocket = function (socket, ...rest) {
    const test = currentTest();
    if (socket?.connecting) socket.prependOnceListener('connect', () => note(test, socket));
    else if (socket) note(test, socket);
    return onSocket.call(this, socket, ...rest);
  };
  const senders = new WeakMap<object, TestName>();
  subscribe('undici:request:create', (message) => senders.set((message as { request: object }).request, currentTest()));
  subscribe('undici:client:sendHeaders', (message) => {
    const { request, socket } = message as { request: object; socket: Socket };
    note(senders.get(request) ?? currentTest(), socket);
  });
}

function watchBody(req: IncomingMessage, id: number): void {
  const { push } = req;
  let bodySize = 0;
  Object.defineProperties(req, {
    // The parser pushes each chunk, so nobody's reading is disturbed.
    push: hidden((chunk: Buffer | null, encoding?: BufferEncoding): boolean => {
      if (chunk === null) spool({ id, bodySize });
      else if ((bodySize += chunk.length) <= MAX_BODY_BYTES) spool({ id, received: [spoolBytes(chunk)] });
      return push.call(req, chunk, encoding);
    }),
    // Node's own would also stop the parser from pushing the rest of a body that the app left unread.
    _dump: hidden(() => void req.removeAllListeners('data').resume()),
  });
}

// Every response byte passes `_send` before the socket. Once a client has its response, it may kill the server.
function watchAnswer(res: ServerResponse, id: number, startedAt: number): void {
  const inside = res as unknown as { _header: string; _send(...args: unknown[]): boolean };
  const { _send: send } = inside;
  let size = -1;
  const watched = (data: string | Uint8Array, encoding: BufferEncoding | null, ...rest: unknown[]): boolean => {
    const milliseconds = clock().now - startedAt;
    if (size === -1) spool({ id, responseHead: inside._header, milliseconds });
    const bytes = typeof data === 'string' ? Buffer.from(data, encoding ?? 'utf8') : data;
    const before = Math.max(size, 0);
    size = before + bytes.length;
    if (size <= MAX_BODY_BYTES && bytes.length > 0) spool({ id, sent: [spoolBytes(bytes)] });
    else if (size > MAX_BODY_BYTES && before <= MAX_BODY_BYTES) spool({ id, isTooLarge: true });
    return send.call(res, data, encoding, ...rest);
  };
  Object.defineProperty(res, '_send', hidden(watched));
  res.once('prefinish', () => spool({ id, isEnded: true }));
}
