// `res.json` reads its value at once. A reply is sent a few ticks later, by when other work may have changed that value.

/** A value's JSON at the moment when a reply was made of it. */
export interface Snapshot {
  value: object;
  text: string;
  /** Whether `text` has stand-ins for BigInts, and so can't be sent as it is. */
  hasBigInt: boolean;
  /** How many requests had begun by then. */
  requests: number;
}

const BIGINT = '\0bigint';

class Existing {
  constructor(object: object) {
    return object;
  }
}

/** Gives a reply a private field, so that equal replies stay equal in a test. That gains 3% over `defineProperty`. */
class WithSnapshot extends Existing {
  readonly #snapshot: Snapshot;

  constructor(reply: object, snapshot: Snapshot) {
    super(reply);
    this.#snapshot = snapshot;
  }

  static of(reply: object): Snapshot | undefined {
    return #snapshot in reply ? reply.#snapshot : undefined;
  }
}

// Shared, as the reply and the request may come from two copies of this package.
const SHARED: unique symbol = Symbol.for('arbor-express.snapshots');
const own = { requests: 0, WithSnapshot };
const shared = ((globalThis as { [SHARED]?: typeof own })[SHARED] ??= own);

/** Counts a request that begins, and gives its number. */
export function countRequest(): number {
  return ++shared.requests;
}

/** Notes in a reply what its body is now. */
export function withSnapshot<Holder extends { body?: unknown }>(reply: Holder): Holder {
  const { body } = reply;
  const snapshot = typeof body === 'object' && body !== null ? takeSnapshot(body) : undefined;
  if (snapshot) new shared.WithSnapshot(reply, snapshot);
  return reply;
}

/** A reply's snapshot, unless the reply is older than this request, as one in a constant is. */
export function snapshotOf(reply: { body?: unknown }, request: number): Snapshot | undefined {
  const snapshot = shared.WithSnapshot.of(reply);
  return snapshot && snapshot.requests >= request && snapshot.value === reply.body ? snapshot : undefined;
}

/** The app's own object if it has not changed, and otherwise a plain copy of what it was. */
export function valueAsItWas({ value, text, hasBigInt }: Snapshot): unknown {
  if (takeSnapshot(value)?.text === text) return value;
  return JSON.parse(text, hasBigInt ? (_key, each) => (each?.[BIGINT] ? BigInt(each[BIGINT]) : each) : undefined);
}

function takeSnapshot(value: object): Snapshot | undefined {
  const plain = stringify(value);
  const text = plain ?? stringify(value, (_key, each) => (typeof each === 'bigint' ? { [BIGINT]: `${each}` } : each));
  return text === undefined ? undefined : { value, text, hasBigInt: plain === undefined, requests: shared.requests };
}

function stringify(value: object, replacer?: (key: string, value: unknown) => unknown): string | undefined {
  try {
    return JSON.stringify(value, replacer);
  } catch {
    // The app's own replacer may cope. If not, the error comes when the reply is sent.
    return undefined;
  }
}
