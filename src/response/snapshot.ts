// `res.json` reads its value at once. A reply is sent a few ticks later, by when other work may have changed that value.
import type { ServerResponse } from 'node:http';
import { types } from 'node:util';
import { isOwnMethod } from './own-methods';
import { settingsOf } from './plain-send';

/** The kinds of reply whose value can change. */
export type Kind = 'json' | 'send' | 'render';

/** Whether the app's code, such as a wrapper or a replacer, sees the value of no reply, of `send` alone, or of all. */
export type Exposure = typeof NONE | typeof SEND | typeof ALL;
const [NONE, SEND, ALL] = [0, 1, 2] as const;

type Spaces = string | number | undefined;

/** A value at the moment when a reply was made of it. */
interface Snapshot {
  value: object;
  /** Its JSON, for a request where no app code sees the value. */
  text: string | undefined;
  spaces: Spaces;
  /** Its own fields, for any other request. */
  copy: object | undefined;
  /** How many requests had begun by then. */
  requests: number;
}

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
const SHARED: unique symbol = Symbol.for('arbor-express.reply-snapshots');
const own = { requests: 0, stepsByExposure: [0, 0, 0], spaces: undefined as Spaces, WithSnapshot };
const shared = ((globalThis as { [SHARED]?: typeof own })[SHARED] ??= own);

/** Counts a request that begins, and gives its number. */
export function countRequest(): number {
  return ++shared.requests;
}

/** Counts a step that may make a reply. A reply can't know its request, so it keeps what any running step could use. */
export function stepBegins(res: ServerResponse): Exposure {
  const exposure = exposureOf(res);
  shared.stepsByExposure[exposure]++;
  if (exposure !== ALL) shared.spaces = spacesOf(res);
  return exposure;
}

/** Takes what `stepBegins` gave. */
export function stepEnds(exposure: Exposure): void {
  shared.stepsByExposure[exposure]--;
}

/** Notes in a reply what its value is now. */
export function takeSnapshot(reply: object, kind: Kind, value: unknown): void {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return;
  const { requests, spaces, stepsByExposure: steps } = shared;
  const hidden = kind === 'render' ? 0 : steps[NONE] + (kind === 'json' ? steps[SEND] : 0);
  const text = hidden > 0 ? stringify(value, spaces) : undefined;
  const needsCopy = text === undefined || hidden < steps[NONE] + steps[SEND] + steps[ALL];
  const copy = needsCopy ? copyOf(value, kind) : undefined;
  new shared.WithSnapshot(reply, { value, text, spaces, copy, requests });
}

/** A reply's snapshot of `value`, unless the reply is older than this request, as one in a constant is. */
export function snapshotOf(reply: object, value: unknown, request: number): Snapshot | undefined {
  const snapshot = shared.WithSnapshot.of(reply);
  return snapshot && snapshot.requests >= request && snapshot.value === value ? snapshot : undefined;
}

/** The text that `res.json` would have made, unless the app's code must see the value. */
export function textFor(res: ServerResponse, kind: Kind, { text, spaces }: Snapshot): string | undefined {
  if (text === undefined || exposureOf(res) > (kind === 'json' ? SEND : NONE)) return undefined;
  const spaced = spaces === spacesOf(res) ? text : JSON.stringify(JSON.parse(text), null, spacesOf(res));
  if (!settingsOf(res)?.['json escape']) return spaced;
  return spaced.replaceAll('<', '\\u003c').replaceAll('>', '\\u003e').replaceAll('&', '\\u0026');
}

/** What the app's code gets: its own object, or a shallow copy if that object's own fields have changed since. */
export function valueFor({ value, copy }: Snapshot): object {
  if (!copy) return value;
  if (Array.isArray(copy)) {
    const now = value as unknown[];
    const isSame = now.length === copy.length && copy.every((each, at) => Object.is(each, now[at]));
    // `slice` has left out the properties that are no items, such as a `toJSON`.
    return isSame ? value : Object.assign(copy, ...namedFieldsOf(now));
  }
  const [was, now] = [copy, value] as Record<PropertyKey, unknown>[];
  const keys = Reflect.ownKeys(was);
  const isSame = keys.length === Reflect.ownKeys(now).length && keys.every((key) => Object.is(was[key], now[key]));
  return isSame ? value : copy;
}

function exposureOf(res: ServerResponse): Exposure {
  if (!('json' in res)) return NONE;
  const settings = settingsOf(res);
  if (!settings || settings['json replacer'] || !isOwnMethod(res, 'json')) return ALL;
  return isOwnMethod(res, 'send') ? NONE : SEND;
}

function spacesOf(res: ServerResponse): Spaces {
  return (settingsOf(res)?.['json spaces'] as Spaces) || undefined;
}

function stringify(value: object, spaces: Spaces): string | undefined {
  try {
    return spaces ? JSON.stringify(value, null, spaces) : JSON.stringify(value);
  } catch {
    // The error comes when the reply is sent, where it is that request's.
    return undefined;
  }
}

/** A shallow copy, if one can be made that has lost nothing: no class, no getter and no hidden field. */
function copyOf(value: object, kind: Kind): object | undefined {
  const prototype: object | null = Object.getPrototypeOf(value);
  // Express makes the same copy of a view's locals, whatever their class.
  if (kind === 'render') return Object.setPrototypeOf({ ...value }, prototype);
  if (types.isProxy(value)) return undefined;
  if (Array.isArray(value)) return Array.isArray(prototype) ? value.slice() : undefined;
  // By its shape, as a test runner gives each file an `Object` of its own.
  if (prototype && (Object.getPrototypeOf(prototype) || !Object.hasOwn(prototype, 'hasOwnProperty'))) return undefined;
  for (const key of Reflect.ownKeys(value)) {
    const field = Object.getOwnPropertyDescriptor(value, key);
    if (!field?.enumerable || field.get || field.set) return undefined;
  }
  return prototype ? { ...value } : Object.assign(Object.create(null), value);
}

function namedFieldsOf(list: unknown[]): object[] {
  const names = Reflect.ownKeys(list).filter((key) => typeof key === 'symbol' || !/^(?:\d+|length)$/.test(key));
  return names.map((name) => ({ [name]: Reflect.get(list, name) }));
}
