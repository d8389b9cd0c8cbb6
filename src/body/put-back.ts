// What getBody has read goes back into the request's stream, so that each later reader does its own work on it.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { nextTurn } from '../http/next-turn';
import { markUnread } from './stream-state';

/** Makes a stream look unread. It must be called before the stream emits 'end'. */
export function putBack(req: IncomingMessage, data: Buffer | string): void {
  if (data.length > 0) req.unshift(data, req.readableEncoding ?? undefined);
  markUnread(req);
}

/** Reads a stream to its end, even if someone's 'readable' listener keeps it from flowing. */
export function drain(req: IncomingMessage): void {
  const readAll = (): void => {
    while (req.read() !== null);
  };
  if (req.listenerCount('readable') === 0) return void req.resume();
  req.on('readable', readAll);
  readAll();
}

/** Sees to it that nobody waits for ever on the 'end' of a stream whose whole body was put back. */
export function endForListeners(req: IncomingMessage, res: ServerResponse): void {
  const drainUnlessRead = (): void =>
    nextTurn(() => {
      if (req.listenerCount('data') === 0 && req.readableFlowing !== false) drain(req);
    });

  // Those who listened while we read have seen the whole body, and must not see it again.
  if (req.listenerCount('data') > 0) req.removeAllListeners('data');
  if (req.listenerCount('finish') > 0) {
    // This is `stream.finished`, which only the real end satisfies.
    drainUnlessRead();
  } else if (req.listenerCount('end') > 0) {
    const listeners = req.rawListeners('end');
    req.removeAllListeners('end');
    for (const listener of listeners) nextTurn(() => listener.call(req));
  }
  req.on('newListener', (event) => event === 'end' && !res.writableEnded && drainUnlessRead());
  // Node drops an unread body by itself, but not one that was read and put back.
  if (res.destroyed) drainUnlessRead();
  else res.on('close', () => req.listenerCount('data') === 0 && drain(req));
}
