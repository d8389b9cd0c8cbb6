// Everything that relies on the inside of Node's streams is in this file.
import { IncomingMessage } from 'node:http';

interface State {
  buffer: Iterable<unknown>;
  ended: boolean;
  dataEmitted: boolean;
  /** On until the stream is first read. While it is, a chunk is buffered even if the stream flows. */
  sync: boolean;
  highWaterMark: number;
}

// Twice what one read of a socket gives.
const ROOM_BYTES = 128 * 1024;

// A sandbox, such as a test runner's, has a `process.nextTick` of its own, which may be fake while the streams' is real.
const SHARES_TICKS = IncomingMessage instanceof Object;

const stateOf = (req: IncomingMessage): State => (req as IncomingMessage & { _readableState: State })._readableState;

/** Whether the last byte is in the stream. `req.complete` won't do: HTTP/2 sets it later, and serverless hosts sooner. */
export function hasArrived(req: IncomingMessage): boolean {
  return stateOf(req).ended;
}

/** Whether a read can wait for `process.nextTick` and miss nothing: no byte has come, and nobody has asked for one. */
export function mayWaitATick(req: IncomingMessage): boolean {
  return (
    SHARES_TICKS && req.readableFlowing === null && req.readableLength === 0 && stateOf(req).sync && !hasArrived(req)
  );
}

/** The body of `size` bytes, if it lies in one piece in a stream that nobody reads. It stays there. */
export function peek(req: IncomingMessage, size: number | undefined): Buffer | undefined {
  if (req.readableFlowing !== null || req.readableLength !== size) return undefined;
  const [first] = stateOf(req).buffer;
  return Buffer.isBuffer(first) && first.length === size ? first : undefined;
}

/** Keeps Node from stopping and restarting the socket for every chunk, as it does when one fills the stream's buffer. */
export function makeRoom(req: IncomingMessage): void {
  stateOf(req).highWaterMark = Math.max(req.readableHighWaterMark, ROOM_BYTES);
}

/** Resets `req.readableDidRead`. */
export function markUnread(req: IncomingMessage): void {
  stateOf(req).dataEmitted = false;
}
