// What getBody has read goes back into the request's stream, so that a later parser or proxy still gets the whole body.
// Everything that relies on the inside of Node's streams is in this file.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Http2ServerResponse } from 'node:http2';
import { clearTimeout, setTimeout } from 'node:timers';
import { nextTurn } from '../errors/promises';

/** Puts data back and makes the stream look unread. Call this before the stream emits 'end'. */
export function putBack(req: IncomingMessage, data: Buffer | string): void {
  if (data.length > 0) req.unshift(data, req.readableEncoding ?? undefined);
  // Resets `req.readableDidRead`.
  stateOf(req).dataEmitted = false;
}

/** Reads a stream to its end, even if someone's 'readable' listener keeps it from flowing. */
function drain(req: IncomingMessage): void {
  const readAll = (): void => {
    while (req.read() !== null);
  };
  if (req.listenerCount('readable') === 0) return void req.resume();
  req.on('readable', readAll);
  readAll();
}

/**
 * Makes sure that no 'end' listener waits for ever on a stream whose body was put back. The listeners are called
 * without ending the stream, because a later parser would skip an ended request, and skip its `verify` too.
 */
export function notifyEndListeners(req: IncomingMessage, res: ServerResponse, mayDrain: () => boolean): void {
  const callEndListeners = (listeners: ReturnType<IncomingMessage['rawListeners']>): void => {
    req.removeAllListeners('end');
    for (const listener of listeners) nextTurn(() => listener.call(req));
  };
  // Only the real end satisfies `stream.finished`, which can be recognized because it also listens for 'finish'.
  const wantsRealEnd = (): boolean => req.listenerCount('finish') > 0;
  const endUnlessRead = (): void =>
    nextTurn(() => {
      if (req.listenerCount('data') > 0 || req.readableFlowing === false) return;
      if (res.writableEnded || res.destroyed || (wantsRealEnd() && mayDrain())) drain(req);
      else if (!wantsRealEnd()) callEndListeners(req.rawListeners('end'));
    });

  // Listeners that were attached while we read have seen the whole body, and must not see it again.
  if (req.listenerCount('data') > 0) req.removeAllListeners('data');
  if (wantsRealEnd()) endUnlessRead();
  else if (req.listenerCount('end') > 0) callEndListeners(req.rawListeners('end'));
  req.on('newListener', (event) => event === 'end' && !res.writableEnded && endUnlessRead());
  // Node drops an unread body by itself, but not one that was read and put back.
  if (res.destroyed) endUnlessRead();
  else res.on('close', () => req.listenerCount('data') === 0 && drain(req));
}

const LINGER_MS = 30_000;

/**
 * Once the response is sent, reads and discards the rest of a rejected body. Closing a socket with unread data resets
 * the connection, and the client would lose the response that explains the rejection.
 */
export function discardRest(req: IncomingMessage, res: ServerResponse, stopReading: () => void): void {
  const { socket } = req;
  const drop = (): void => {
    stopReading();
    drain(req);
  };
  if (res.writableFinished || !socket) return drop();

  // Under HTTP/2, `res` emits 'finish' only once its stream has closed, and the stream waits for the body to be read.
  const stream = req.httpVersionMajor === 2 ? (res as unknown as Partial<Http2ServerResponse>).stream : undefined;
  stream?.once('finish', () => {
    drop();
    const timer = setTimeout(() => stream.close(), LINGER_MS).unref();
    stream.once('close', () => clearTimeout(timer));
  });

  // Runs before Node's own listener, which closes the socket of a "Connection: close" request.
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

type ReadableState = { ended: boolean; dataEmitted: boolean; highWaterMark: number };

function stateOf(req: IncomingMessage): ReadableState {
  return (req as IncomingMessage & { _readableState: ReadableState })._readableState;
}

/** Whether the last byte has arrived. HTTP/2 sets `req.complete` too late for this, and serverless hosts too early. */
export function hasArrived(req: IncomingMessage): boolean {
  return stateOf(req).ended;
}

/** Lets the stream buffer two socket reads. Node pauses the socket after every 64 KB otherwise: this gains an upload 13%. */
export function enlargeBuffer(req: IncomingMessage): void {
  stateOf(req).highWaterMark = Math.max(req.readableHighWaterMark, 128 * 1024);
}
