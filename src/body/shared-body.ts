import { Readable } from 'node:stream';
import { hasFields } from './fields';
import type { BodyRequest } from './host-body';

const isEmpty = (value: unknown): boolean => value == null || (hasFields(value) && Object.keys(value).length === 0);

/**
 * Offers `req.body` to code that reads no stream. Nothing is parsed until it is read. The result says whether anyone
 * has used it since.
 */
export function offerBody(req: BodyRequest, parse: () => unknown): () => boolean {
  const before = req.body;
  // Express 4's parsers leave `{}` unread. Anything else there is the host's.
  if (!isEmpty(before)) return () => false;

  let held: { value: unknown } | undefined;
  // A parser that adds its fields to those in `req.body` would double ours, so they hide while it gets the bytes.
  const isBeingRead = (): boolean => req.readableDidRead && !req.readableEnded && req.listenerCount('data') > 0;
  let isReplaced = false;
  Object.defineProperty(req, 'body', {
    enumerable: true,
    configurable: true,
    get: () => (!isReplaced && isBeingRead() ? before : (held ??= { value: parse() }).value),
    set(value: unknown) {
      isReplaced ||= isBeingRead() || isEmpty(value);
      held = { value };
    },
  });
  return () => held !== undefined;
}

/** multer starts afresh and pipes the request, even if a catch-all parser before it has ended the stream. */
export function replayForUploads(req: BodyRequest, bytes: Buffer): void {
  const { pipe } = req;
  req.pipe = (destination, options) =>
    pipe.call(
      req.readableEnded && isEmpty(req.body) ? Readable.from([bytes]) : req,
      destination,
      options,
    ) as typeof destination;
}
