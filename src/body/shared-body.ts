import { Readable } from 'node:stream';
import { hasFields } from './fields';
import type { BodyRequest } from './host-body';

const isEmpty = (value: unknown): boolean => value == null || (hasFields(value) && Object.keys(value).length === 0);

const OFFER: unique symbol = Symbol.for('arbor-express.offered-body');

/** What stands behind an offered `req.body`. */
export interface Offer {
  parse(): unknown;
  /** What `req.body` was, and whether `req` had that key. */
  before: unknown;
  hadKey: boolean;
  /** Set once anyone has read or written it. */
  held: { value: unknown } | undefined;
  /** Whether the value is someone else's, and owes nothing to our parse. */
  isReplaced: boolean;
}

type Offered = BodyRequest & { [OFFER]: Offer };

// A parser that adds its fields to those in `req.body` would double ours, so they hide while it gets the bytes.
const isBeingRead = (req: BodyRequest): boolean =>
  req.readableDidRead && !req.readableEnded && req.listenerCount('data') > 0;

// One for all requests, so that they keep one hidden class.
const BODY_PROPERTY: PropertyDescriptor = {
  enumerable: true,
  configurable: true,
  get(this: Offered) {
    const offer = this[OFFER];
    return !offer.isReplaced && isBeingRead(this) ? offer.before : (offer.held ??= { value: offer.parse() }).value;
  },
  set(this: Offered, value: unknown) {
    const offer = this[OFFER];
    const isOwnParse = this.readableDidRead && value !== offer.held?.value;
    offer.isReplaced ||= !offer.held || isOwnParse || isEmpty(value);
    offer.held = { value };
  },
};

/** Offers `req.body` to code that reads no stream. Nothing is parsed until it is read. */
export function exposeReqBody(req: BodyRequest, parse: () => unknown): Offer {
  const offer: Offer = { parse, before: req.body, hadKey: 'body' in req, held: undefined, isReplaced: false };
  // Express 4's parsers leave `{}` unread. Anything else there is the host's.
  if (!isEmpty(offer.before)) return { ...offer, held: { value: offer.before }, isReplaced: true };
  (req as Offered)[OFFER] = offer;
  Object.defineProperty(req, 'body', BODY_PROPERTY);
  return offer;
}

/** Leaves `req.body` as it would be if it had never been offered. */
export function restoreReqBody(req: BodyRequest, { before, hadKey, held, isReplaced }: Offer): void {
  if (Object.getOwnPropertyDescriptor(req, 'body')?.get !== BODY_PROPERTY.get) return;
  delete req.body;
  if (isReplaced || hadKey) req.body = isReplaced ? held!.value : before;
}

/** multer starts afresh and pipes the request, even if a catch-all parser before it has ended the stream. */
export function replayForUploads(req: BodyRequest, bytes: Buffer, isOffered: () => boolean): void {
  const { pipe } = req;
  const replaying: typeof pipe = (destination, options) =>
    pipe.call(
      isOffered() && req.readableEnded && isEmpty(req.body) ? Readable.from([bytes]) : req,
      destination,
      options,
    ) as typeof destination;
  req.pipe = replaying;
}
