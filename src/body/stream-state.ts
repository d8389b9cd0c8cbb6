// Everything that relies on the inside of Node's streams is in this file.
import type { IncomingMessage } from 'node:http';

interface State {
  ended: boolean;
  dataEmitted: boolean;
  highWaterMark: number;
}

// Twice what one read of a socket gives.
const ROOM_BYTES = 128 * 1024;

const stateOf = (req: IncomingMessage): State => (req as IncomingMessage & { _readableState: State })._readableState;

/** Whether the last byte is in the stream. `req.complete` won't do: HTTP/2 sets it later, and serverless hosts sooner. */
export function hasArrived(req: IncomingMessage): boolean {
  return stateOf(req).ended;
}

/** Keeps Node from stopping and restarting the socket for every chunk, as it does when one fills the stream's buffer. */
export function makeRoom(req: IncomingMessage): void {
  stateOf(req).highWaterMark = Math.max(req.readableHighWaterMark, ROOM_BYTES);
}

/** Resets `req.readableDidRead`. */
export function markUnread(req: IncomingMessage): void {
  stateOf(req).dataEmitted = false;
}
