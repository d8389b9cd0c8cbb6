import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Http2ServerResponse } from 'node:http2';
import { clearTimeout, setTimeout } from 'node:timers';
import { drain } from './put-back';

const LINGER_MS = 30_000;

/**
 * Once the response has left, reads and drops the rest of a refused body. Closing a socket with
 * unread data resets it, and the client would lose the answer that says why it was refused.
 */
export function discardRest(req: IncomingMessage, res: ServerResponse, stopReading: () => void): void {
  const { socket } = req;
  const drop = (): void => {
    stopReading();
    drain(req);
  };
  if (res.writableFinished || !socket) return drop();

  // Under HTTP/2 the response says 'finish' only when its stream has closed, and that waits for the body to be read.
  const stream = req.httpVersionMajor === 2 ? (res as unknown as Partial<Http2ServerResponse>).stream : undefined;
  stream?.once('finish', () => {
    drop();
    const timer = setTimeout(() => stream.close(), LINGER_MS).unref();
    stream.once('close', () => clearTimeout(timer));
  });

  // Before Node's own listener, which closes the socket of a "Connection: close" request.
  res.prependOnceListener('finish', () => {
    drop();
    // Under HTTP/2 the socket is shared with other requests, and no data is lost when one ends.
    if (req.complete || socket.destroyed || req.httpVersionMajor === 2) return;
    const { destroySoon } = socket;
    let closing = false;
    socket.destroySoon = () => void (closing = true);
    const timer = setTimeout(() => socket.destroy(), LINGER_MS).unref();
    const done = (): void => {
      clearTimeout(timer);
      socket.off('close', done).destroySoon = destroySoon;
      if (closing) socket.destroySoon();
    };
    socket.once('close', done);
    req.once('end', done);
  });
}
