import { checkOptions } from '../errors/setup-error';
import { WithSnapshot, type SnapshotKind } from './snapshot';

/** Headers by name. One that is `undefined` is not set. */
export type ReplyHeaders = Record<string, string | number | readonly string[] | undefined>;

/** A status, or a status and headers. Without a status, the one on `res` stands. */
export type ReplyInit = number | { status?: number; headers?: ReplyHeaders };

// Registered, for a second copy of this package. No parsed JSON can have it.
const REPLY: unique symbol = Symbol.for('arbor-express.reply');

/** The options of `Reply.sendFile` and `Reply.download`, as Express's methods take them. */
export interface SendFileOptions {
  /** The folder of a relative path. A path that leads out of it is a 403. */
  root?: string;
  /** Set once the file has been found. */
  headers?: ReplyHeaders;
  /** For Cache-Control, in milliseconds or as text such as `'1d'`. Default: 0. */
  maxAge?: number | string;
  immutable?: boolean;
  cacheControl?: boolean;
  lastModified?: boolean;
  acceptRanges?: boolean;
  /** Default: `'ignore'`, which is a 404. */
  dotfiles?: 'allow' | 'deny' | 'ignore';
}

/** The kinds of reply that `move` writes. Its table must have a row for each. */
export type ReplyKind = Exclude<Reply['kind'], 'sendFile' | 'download'>;

/** An answer as a value. `kind` names the method of Express that it stands for. */
export interface Reply {
  readonly [REPLY]: true;
  /** The method of Express that it stands for. */
  readonly kind: 'json' | 'send' | 'sendStatus' | 'end' | 'redirect' | 'render' | 'sendFile' | 'download' | 'next';
  /** Without one, the status on `res` stands. */
  readonly status?: number;
  /** Set before the answer is sent. */
  readonly headers?: ReplyHeaders;
  /** Of `json` and `send`. */
  readonly body?: unknown;
  /** Of `redirect`. */
  readonly url?: string;
  /** Of `render`. */
  readonly view?: string;
  /** Of `render`. */
  readonly locals?: object;
  /** Of `sendFile` and `download`. */
  readonly file?: { path: string; filename?: string; options: SendFileOptions };
  /** Of `next`. */
  readonly signal?: unknown;
}

/** Whether a value is a reply. */
export function isReply(value: unknown): value is Reply {
  return (value as Partial<Reply> | null | undefined)?.[REPLY] === true;
}

function withInit(reply: Reply, init: ReplyInit | undefined): Reply {
  if (init === undefined) return reply;
  if (typeof init !== 'object') return Object.assign(reply, { status: init });
  checkOptions(`Reply.${reply.kind}`, init, { status: 'anything', headers: 'object' });
  return Object.assign(reply, init);
}

function withSnapshot(reply: Reply & { kind: SnapshotKind }, value: unknown, init: ReplyInit | undefined): Reply {
  return withInit(Object.assign(new WithSnapshot(reply.kind, value), reply), init);
}

/**
 * Answers to return, each exactly as one of Express's: `return Reply.json(order, 201)`.
 * @example
 * createAction(() => Reply.json({ id: 7 }, { status: 201, headers: { Location: '/orders/7' } }));
 */
export const Reply = {
  /** As `res.json(value)`, for any value, which `Reply.json<Order>` checks. It is sent as it is now, unless a wrapper or replacer must see it. */
  json: <Body = unknown>(body: Body | undefined, init?: ReplyInit): Reply =>
    withSnapshot({ kind: 'json', body, [REPLY]: true }, body, init),
  /** As `res.send(body)`: a string is HTML unless a type was set. */
  send: <Body = unknown>(body?: Body, init?: ReplyInit): Reply =>
    withSnapshot({ kind: 'send', body, [REPLY]: true }, body, init),
  /** As `res.sendStatus(status)`. */
  sendStatus: (status: number): Reply => ({ kind: 'sendStatus', status, [REPLY]: true }),
  /** As `res.end()`. */
  end: (init?: ReplyInit): Reply => withInit({ kind: 'end', [REPLY]: true }, init),
  /** As `res.redirect(url)`: a 302, unless `init` says otherwise. */
  redirect: (url: string, init?: ReplyInit): Reply => withInit({ kind: 'redirect', url, [REPLY]: true }, init),
  /** As `res.render(view, locals)`. It needs Express. */
  render: (view: string, locals?: object, init?: ReplyInit): Reply =>
    withSnapshot({ kind: 'render', view, locals, [REPLY]: true }, locals, init),
  /** As `res.sendFile(path, options)`: the path is absolute, or below `root`. A missing file is a 404. */
  sendFile: (path: string, options: SendFileOptions = {}): Reply => ({
    kind: 'sendFile',
    file: { path, options },
    [REPLY]: true,
  }),
  /** As `res.download(path, filename, options)`: the client saves the file, by default under its own name. */
  download: (path: string, filename?: string, options: SendFileOptions = {}): Reply => ({
    kind: 'download',
    file: { path, filename, options },
    [REPLY]: true,
  }),
  /** As `next()`, `next('route')`, `next('router')` or `next(error)`. */
  next: (signal?: unknown): Reply => ({ kind: 'next', signal, [REPLY]: true }),
} as const;
