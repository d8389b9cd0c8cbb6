// A table of what each member of `res` does. The compiler requires a row here for each kind of `Reply`.
import type { Reply } from '../../../../../src/index';

/** The kinds of reply that `move` writes. */
export type ReplyKind = Exclude<Reply['kind'], 'sendFile' | 'download'>;

/** How a call that answers is written as a `Reply`. */
export interface ReplyShape {
  /** How many arguments it takes, at least and at most. */
  takes: [least: number, most: number];
  /** Which of the reply's arguments takes the status of a `res.status` before it. Without this, none does. */
  statusAt?: number;
}

/** The calls that have a `Reply`. `next` is the handler's own parameter, and the others are methods of `res`. */
export const REPLIES: Record<ReplyKind, ReplyShape> = {
  json: { takes: [0, 1], statusAt: 1 },
  send: { takes: [0, 1], statusAt: 1 },
  sendStatus: { takes: [1, 1] },
  end: { takes: [0, 0], statusAt: 0 },
  redirect: { takes: [1, 2] },
  render: { takes: [1, 2], statusAt: 2 },
  next: { takes: [0, 1] },
};

/** A method that `ends` has answered when it returns, and gives `res`. A `setter` gives `res` too. */
type ResRole = 'ends' | 'answers' | 'setter' | 'field';

const ANSWERING = {
  json: 'ends',
  send: 'ends',
  sendStatus: 'ends',
  end: 'ends',
  redirect: 'answers',
  render: 'answers',
  jsonp: 'ends',
  sendFile: 'answers',
  download: 'answers',
} satisfies Record<Exclude<ReplyKind, 'next'>, ResRole> & Record<string, ResRole>;

const having = (role: ResRole, names: string): [string, ResRole][] => names.split(' ').map((name) => [name, role]);

const ROLES = new Map<string | undefined, ResRole>([
  ...Object.entries(ANSWERING),
  ...having(
    'setter',
    'status set header setHeader append appendHeader removeHeader type contentType cookie clearCookie',
  ),
  ...having(
    'setter',
    'location vary links attachment writeHead write on once off removeListener flushHeaders setTimeout',
  ),
  ...having('field', 'locals statusCode statusMessage headersSent writableEnded destroyed app'),
  ...having('field', 'get getHeader getHeaders hasHeader'),
]);

/** What a member of `res` does, if it is one of Express's that `move` knows. */
export const roleOf = (member: string | undefined): ResRole | undefined => ROLES.get(member);

/** Whether a method of `res` answers. */
export const isAnswering = (member: string | undefined): boolean => /^(?:ends|answers)$/.test(roleOf(member) ?? '');

/** Whether a call has a `Reply`. */
export const hasReply = (method: string): method is ReplyKind => Object.hasOwn(REPLIES, method);
