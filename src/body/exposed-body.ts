// After getBody has read the stream, `req.body` is a lazy getter, for middleware that expects a parser to have run.
import { Readable } from 'node:stream';
import { hasFields } from './fields';
import type { BodyRequest } from './host-body';

const isEmpty = (value: unknown): boolean => value == null || (hasFields(value) && Object.keys(value).length === 0);

const EXPOSED: unique symbol = Symbol.for('arbor-express.offered-body');

/** The state behind an exposed `req.body`. */
export interface ExposedBody {
  parse(): unknown;
  /** What `req.body` was, and whether `req` had that key. */
  previous: unknown;
  hadKey: boolean;
  /** The current value, once `req.body` has been read or assigned. */
  cached?: { value: unknown };
  /** Whether other code has set a value that doesn't derive from ours. */
  isReplaced: boolean;
}

type ExposingRequest = BodyRequest & { [EXPOSED]: ExposedBody };

// A parser that merges into `req.body` would duplicate our fields, so they are hidden while that parser reads.
const isBeingRead = (req: BodyRequest): boolean =>
  req.readableDidRead && !req.readableEnded && req.listenerCount('data') > 0;

// All requests share this descriptor, so that they keep one hidden class in V8.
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

/** Defines `req.body` for code that doesn't read the stream. The body is parsed on first access. */
export function exposeReqBody(req: BodyRequest, parse: () => unknown): ExposedBody {
  const exposed: ExposedBody = { parse, previous: req.body, hadKey: 'body' in req, isReplaced: false };
  // Express 4's parsers set `{}` without reading. Any other value belongs to the host, and stays.
  if (!isEmpty(exposed.previous)) return { ...exposed, cached: { value: exposed.previous }, isReplaced: true };
  (req as ExposingRequest)[EXPOSED] = exposed;
  Object.defineProperty(req, 'body', BODY_PROPERTY);
  return exposed;
}

/** Restores `req.body` to what it would be if it had never been exposed. */
export function restoreReqBody(req: BodyRequest, { previous, hadKey, cached, isReplaced }: ExposedBody): void {
  if (Object.getOwnPropertyDescriptor(req, 'body')?.get !== BODY_PROPERTY.get) return;
  delete req.body;
  if (isReplaced || hadKey) req.body = isReplaced ? cached!.value : previous;
}

/** Replays the bytes to multer, which pipes the request even if a catch-all parser has already ended the stream. */
export function replayForUploads(req: BodyRequest, bytes: Buffer, isExposed: () => boolean): void {
  const { pipe } = req;
  const source = (): Readable => (isExposed() && req.readableEnded && isEmpty(req.body) ? Readable.from([bytes]) : req);
  req.pipe = (destination, options) => pipe.call(source(), destination, options) as typeof destination;
}
