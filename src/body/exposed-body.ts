import { Readable } from 'node:stream';
import { hasFields } from './fields';
import type { BodyRequest } from './host-body';

const isEmpty = (value: unknown): boolean => value == null || (hasFields(value) && Object.keys(value).length === 0);

const EXPOSED: unique symbol = Symbol.for('arbor-express.offered-body');

/** What stands behind an offered `req.body`. */
export interface ExposedBody {
  parse(): unknown;
  /** What `req.body` was, and whether `req` had that key. */
  previous: unknown;
  hadKey: boolean;
  /** Set once anyone has read or written it. */
  cached: { value: unknown } | undefined;
  /** Whether the value is someone else's, and owes nothing to our parse. */
  isReplaced: boolean;
}

type ExposingRequest = BodyRequest & { [EXPOSED]: ExposedBody };

// A parser that adds its fields to those in `req.body` would double ours, so they hide while it gets the bytes.
const isBeingRead = (req: BodyRequest): boolean =>
  req.readableDidRead && !req.readableEnded && req.listenerCount('data') > 0;

// One for all requests, so that they keep one hidden class.
const BODY_PROPERTY: PropertyDescriptor = {
  enumerable: true,
  configurable: true,
  get(this: ExposingRequest) {
    const exposed = this[EXPOSED];
    return !exposed.isReplaced && isBeingRead(this)
      ? exposed.previous
      : (exposed.cached ??= { value: exposed.parse() }).value;
  },
  set(this: ExposingRequest, value: unknown) {
    const exposed = this[EXPOSED];
    const isLaterParse = this.readableDidRead && value !== exposed.cached?.value;
    exposed.isReplaced ||= !exposed.cached || isLaterParse || isEmpty(value);
    exposed.cached = { value };
  },
};

/** Offers `req.body` to code that reads no stream. Nothing is parsed until it is read. */
export function exposeReqBody(req: BodyRequest, parse: () => unknown): ExposedBody {
  const exposed: ExposedBody = {
    parse,
    previous: req.body,
    hadKey: 'body' in req,
    cached: undefined,
    isReplaced: false,
  };
  // Express 4's parsers leave `{}` unread. Anything else there is the host's.
  if (!isEmpty(exposed.previous)) return { ...exposed, cached: { value: exposed.previous }, isReplaced: true };
  (req as ExposingRequest)[EXPOSED] = exposed;
  Object.defineProperty(req, 'body', BODY_PROPERTY);
  return exposed;
}

/** Leaves `req.body` as it would be if it had never been offered. */
export function restoreReqBody(req: BodyRequest, { previous, hadKey, cached, isReplaced }: ExposedBody): void {
  if (Object.getOwnPropertyDescriptor(req, 'body')?.get !== BODY_PROPERTY.get) return;
  delete req.body;
  if (isReplaced || hadKey) req.body = isReplaced ? cached!.value : previous;
}

/** multer starts afresh and pipes the request, even if a catch-all parser before it has ended the stream. */
export function replayForUploads(req: BodyRequest, bytes: Buffer, isExposed: () => boolean): void {
  const { pipe } = req;
  const replaying: typeof pipe = (destination, options) =>
    pipe.call(
      isExposed() && req.readableEnded && isEmpty(req.body) ? Readable.from([bytes]) : req,
      destination,
      options,
    ) as typeof destination;
  req.pipe = replaying;
}
