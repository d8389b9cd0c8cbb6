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

/**
 * Sees to it that nobody waits for ever on the 'end' of a stream whose whole body was put back. The stream itself is
 * not ended for them, or a parser further on would skip the request, and its `verify` with it.
 */
export function endForListeners(req: IncomingMessage, res: ServerResponse, mayDrain: () => boolean): void {
  const tell = (listeners: ReturnType<IncomingMessage['rawListeners']>): void => {
    req.removeAllListeners('end');
    for (const listener of listeners) nextTurn(() => listener.call(req));
  };
  // Only the real end satisfies `stream.finished`, which shows by listening for 'finish' too.
  const wantsRealEnd = (): boolean => req.listenerCount('finish') > 0;
  const endUnlessRead = (): void =>
    nextTurn(() => {
      if (req.listenerCount('data') > 0 || req.readableFlowing === false) return;
      if (res.writableEnded || res.destroyed || (wantsRealEnd() && mayDrain())) drain(req);
      else if (!wantsRealEnd()) tell(req.rawListeners('end'));
    });

  // Those who listened while we read have seen the whole body, and must not see it again.
  if (req.listenerCount('data') > 0) req.removeAllListeners('data');
  if (wantsRealEnd()) endUnlessRead();
  else if (req.listenerCount('end') > 0) tell(req.rawListeners('end'));
  req.on('newListener', (event) => event === 'end' && !res.writableEnded && endUnlessRead());
  // Node drops an unread body by itself, but not one that was read and put back.
  if (res.destroyed) endUnlessRead();
  else res.on('close', () => req.listenerCount('data') === 0 && drain(req));
}
