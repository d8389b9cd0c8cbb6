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

// Registered, as the reply and the request may come from two copies of this package.
const SNAPSHOT: unique symbol = Symbol.for('arbor-express.snapshot');
const BEGUN: unique symbol = Symbol.for('arbor-express.requests');
const BIGINT = '\0bigint';

const begun = ((globalThis as { [BEGUN]?: { count: number } })[BEGUN] ??= { count: 0 });

/** Counts a request that begins, and gives its number. */
export function countRequest(): number {
  return ++begun.count;
}

/** Notes in a reply what its body is now. The note is not enumerable, so that equal replies stay equal in a test. */
export function withSnapshot<Holder extends { body?: unknown }>(reply: Holder): Holder {
  const { body } = reply;
  const snapshot = typeof body === 'object' && body !== null ? takeSnapshot(body) : undefined;
  return snapshot ? Object.defineProperty(reply, SNAPSHOT, { value: snapshot }) : reply;
}

/** A reply's snapshot, unless the reply is older than this request, as one in a constant is. */
export function snapshotOf(reply: { body?: unknown; [SNAPSHOT]?: Snapshot }, request: number): Snapshot | undefined {
  const snapshot = reply[SNAPSHOT];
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
  return text === undefined ? undefined : { value, text, hasBigInt: plain === undefined, requests: begun.count };
}

function stringify(value: object, replacer?: (key: string, value: unknown) => unknown): string | undefined {
  try {
    return JSON.stringify(value, replacer);
  } catch {
    // The app's own replacer may cope. If not, the error comes when the reply is sent.
    return undefined;
  }
}
