// `res.json` reads its value at once. A reply is sent a few ticks later, by when other work may have changed that value.
// So a reply keeps a snapshot: the JSON, or a shallow copy where a wrapper or replacer must see the object itself.
// A reply can't know which request it is for, so it keeps what any open request could use.
import type { ServerResponse } from 'node:http';
import { types } from 'node:util';
import { settingsOf } from '../express/app';
import { isExpressMethod } from '../express/own-methods';
import type { Reply } from './reply';

/** Which replies show their value to the app's code, such as a wrapper or a replacer: none, only `send`, or all. */
type Exposure = typeof NONE | typeof SEND | typeof ALL;
const [NONE, SEND, ALL] = [0, 1, 2] as const;

type Spaces = string | number | undefined;
/** The members of `res` that decide its exposure. */
type JsonSource = { app?: unknown; json?: unknown; send?: unknown };

/** A value at the moment when a reply was made of it. */
interface Snapshot {
  value: object;
  /** The value's JSON, for a request where no app code sees the value. */
  text: string | undefined;
  spaces: Spaces;
  /** A shallow copy, for any other request. */
  copy: object | undefined;
  /** How many requests had begun by then. */
  requests: number;
}

// Registered, as the reply and the request may come from two copies of this package.
const SNAPSHOT: unique symbol = Symbol.for('arbor-express.snapshot');
const SHARED: unique symbol = Symbol.for('arbor-express.open-requests');
const own = { requests: 0, openByExposure: [0, 0, 0], spaces: undefined as Spaces };
const shared = ((globalThis as { [SHARED]?: typeof own })[SHARED] ??= own);

/** Counts one request among the open ones until its response closes, whatever becomes of its actions. */
export class OpenRequest {
  /** How many requests had begun, with this one. */
  readonly number = ++shared.requests;
  private exposure: Exposure | undefined;
  /** What the exposure was read from. */
  private seen: JsonSource | undefined;

  constructor(private readonly res: ServerResponse & JsonSource) {}

  /** Call this before each step, since the one before it may have wrapped `res.json`. */
  expectReply(): void {
    const { res, seen } = this;
    const { app, json, send } = res;
    if (res.destroyed || (seen && seen.app === app && seen.json === json && seen.send === send)) return;
    if (!seen) res.on('close', () => this.countAs(undefined));
    this.seen = { app, json, send };
    this.countAs(exposureOf(res));
    shared.spaces = spacesOf(res);
  }

  private countAs(exposure: Exposure | undefined): void {
    if (this.exposure !== undefined) shared.openByExposure[this.exposure]--;
    if (exposure !== undefined) shared.openByExposure[exposure]++;
    this.exposure = exposure;
  }
}

/** The class of every reply, which holds the snapshot. The field is private, so that equal replies stay equal in a test. */
export class WithSnapshot {
  readonly #snapshot: Snapshot | undefined;

  constructor(kind: Reply['kind'], value: unknown) {
    this.#snapshot = takeSnapshot(kind, value);
  }

  get [SNAPSHOT](): Snapshot | undefined {
    return this.#snapshot;
  }
}

function takeSnapshot(kind: Reply['kind'], value: unknown): Snapshot | undefined {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return undefined;
  const { requests, spaces, openByExposure: open } = shared;
  const hidden = kind === 'render' ? 0 : open[NONE] + (kind === 'json' ? open[SEND] : 0);
  const text = hidden > 0 ? stringify(value, spaces) : undefined;
  const needsCopy = text === undefined || hidden < open[NONE] + open[SEND] + open[ALL];
  const copy = needsCopy ? copyOf(value, kind) : undefined;
  return { value, text, spaces, copy, requests };
}

/** A reply's snapshot of `value`, unless the reply is older than this request, as one in a constant is. */
export function snapshotOf(reply: object, value: unknown, request: number): Snapshot | undefined {
  const snapshot = (reply as { [SNAPSHOT]?: Snapshot })[SNAPSHOT];
  return snapshot && snapshot.requests >= request && snapshot.value === value ? snapshot : undefined;
}

/** The text that `res.json` would have made, unless the app's code must see the value. */
export function textFor(res: ServerResponse, kind: Reply['kind'], { text, spaces }: Snapshot): string | undefined {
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

function exposureOf(res: ServerResponse & JsonSource): Exposure {
  if (!res.json) return NONE;
  const settings = settingsOf(res);
  if (!settings || settings['json replacer'] || !isExpressMethod(res, 'json', res.json)) return ALL;
  return isExpressMethod(res, 'send', res.send) ? NONE : SEND;
}

function spacesOf(res: ServerResponse): Spaces {
  return (settingsOf(res)?.['json spaces'] as Spaces) || undefined;
}

function stringify(value: object, spaces: Spaces): string | undefined {
  try {
    return JSON.stringify(value, null, spaces);
  } catch {
    // The error is thrown again when the reply is sent, where it fails the right request.
    return undefined;
  }
}

/** A shallow copy, if one can be made that has lost nothing: no class, no getter and no hidden field. */
function copyOf(value: object, kind: Reply['kind']): object | undefined {
  const prototype: object | null = Object.getPrototypeOf(value);
  // Express makes the same copy of a view's locals, whatever their class.
  if (kind === 'render') return Object.setPrototypeOf({ ...value }, prototype);
  if (types.isProxy(value)) return undefined;
  if (Array.isArray(value)) return Array.isArray(prototype) ? value.slice() : undefined;
  // A plain object is recognised by its prototype's shape, as a test runner gives each file an `Object` of its own.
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
