import { checkOptions } from '../errors/setup-error';
import { WithSnapshot } from './snapshot';

/** Response headers by name. A header whose value is `undefined` is not set. */
export type ReplyHeaders = Record<string, string | number | readonly string[] | undefined>;

/** A status, or a status and headers. Without a status, the response keeps `res.statusCode`. */
export type ReplyInit = number | { status?: number; headers?: ReplyHeaders };

// Registered, for a second copy of this package. No parsed JSON can have it.
const REPLY: unique symbol = Symbol.for('arbor-express.reply');

/** The options of `Reply.sendFile` and `Reply.download`, as Express's methods take them. */
export interface SendFileOptions {
  /** The folder that a relative path is resolved in. A path that leads out of the folder gets a 403. */
  root?: string;
  /** Headers to set once the file has been found. */
  headers?: ReplyHeaders;
  /** For Cache-Control, in milliseconds or as text such as `'1d'`. Default: 0. */
  maxAge?: number | string;
  immutable?: boolean;
  cacheControl?: boolean;
  lastModified?: boolean;
  acceptRanges?: boolean;
  /** How to treat a file or folder whose name starts with a dot. Default: `'ignore'`, which is a 404. */
  dotfiles?: 'allow' | 'deny' | 'ignore';
}

/** A response as a value, for an action to return. The functions of `Reply` make one. */
export interface Reply {
  readonly [REPLY]: true;
  /** The method of Express that this reply stands for. */
  readonly kind: 'json' | 'send' | 'sendStatus' | 'end' | 'redirect' | 'render' | 'sendFile' | 'download' | 'next';
  /** The status to send. Without one, the response keeps `res.statusCode`. */
  readonly status?: number;
  /** Headers to set before the response is sent. */
  readonly headers?: ReplyHeaders;
  /** The value given to `Reply.json` or `Reply.send`. */
  readonly body?: unknown;
  /** The url given to `Reply.redirect`. */
  readonly url?: string;
  /** The view given to `Reply.render`. */
  readonly view?: string;
  /** The locals given to `Reply.render`. */
  readonly locals?: object;
  /** The arguments of `Reply.sendFile` or `Reply.download`. */
  readonly file?: { path: string; filename?: string; options: SendFileOptions };
  /** The argument of `Reply.next`. */
  readonly signal?: unknown;
}

/** Whether a value is a reply. */
export function isReply(value: unknown): value is Reply {
  return (value as Partial<Reply> | null | undefined)?.[REPLY] === true;
}

/** Makes a reply with a snapshot of `value`, which is the body of some kinds. The others add their own fields. */
function create(kind: Reply['kind'], init?: ReplyInit, value?: unknown): Reply {
  const reply = new WithSnapshot(kind, value) as unknown as { -readonly [Key in keyof Reply]: Reply[Key] };
  reply[REPLY] = true;
  reply.kind = kind;
  if (kind === 'json' || kind === 'send') reply.body = value;
  if (typeof init === 'object') {
    checkOptions(`Reply.${kind}`, init, { status: 'anything', headers: 'object' });
    return Object.assign(reply, init);
  }
  if (init !== undefined) reply.status = init;
  return reply;
}

/**
 * Responses for an action to return. Each is sent as by Express's method of the same name: `return Reply.json(order, 201)`.
 * @example
 * createAction(() => Reply.json({ id: 7 }, { status: 201, headers: { Location: '/orders/7' } }));
 */
export const Reply = {
  /** As `res.json(value)`. `Reply.json<Order>(value)` checks the value's type. The value is sent as it is at this call, unless a wrapper of `res.json` or a replacer must see it. */
  json: <Body = unknown>(body: Body | undefined, init?: ReplyInit): Reply => create('json', init, body),
  /** As `res.send(body)`: a string is HTML unless a type was set. */
  send: <Body = unknown>(body?: Body, init?: ReplyInit): Reply => create('send', init, body),
  /** As `res.sendStatus(status)`. */
  sendStatus: (status: number): Reply => Object.assign(create('sendStatus'), { status }),
  /** As `res.end()`. */
  end: (init?: ReplyInit): Reply => create('end', init),
  /** As `res.redirect(url)`: a 302, unless `init` says otherwise. */
  redirect: (url: string, init?: ReplyInit): Reply => Object.assign(create('redirect', init), { url }),
  /** As `res.render(view, locals)`. It needs Express. */
  render: (view: string, locals?: object, init?: ReplyInit): Reply =>
    Object.assign(create('render', init, locals), { view, locals }),
  /** As `res.sendFile(path, options)`: the path is absolute, or below `root`. A missing file is a 404. */
  sendFile: (path: string, options: SendFileOptions = {}): Reply =>
    Object.assign(create('sendFile'), { file: { path, options } }),
  /** As `res.download(path, filename, options)`: the client saves the file, by default under its own name. */
  download: (path: string, filename?: string, options: SendFileOptions = {}): Reply =>
    Object.assign(create('download'), { file: { path, filename, options } }),
  /** As `next()`, `next('route')`, `next('router')` or `next(error)`. */
  next: (signal?: unknown): Reply => Object.assign(create('next'), { signal }),
} as const;
